// Downloads packages from the host's apt mirror, without root and without changing system files.
import fs from "node:fs";
import path from "node:path";
import { ToolError, run } from "./child_processes.js";
import { UserError } from "./errors.js";

export type Apt = (tool: "apt-get" | "apt-cache", ...args: string[]) => Promise<string>;

/** The mirror cannot be reached. This differs from a mirror that lacks the package. */
export class NetworkError extends UserError {}

/** If apt's output shows a network failure, returns its cause and what to check. */
export function networkProblem(output: string): string | undefined {
  const signs =
    /(Temporary failure resolving|Could not (resolve|connect|create a socket)|Unable to connect|Cannot initiate the connection|Connection (failed|timed out)|Something wicked|Certificate verification failed|407 +Proxy).*/;
  const cause = signs.exec(output)?.[0];
  return (
    cause && `${cause.trim()}\nCheck the network connection, or set http_proxy and https_proxy.`
  );
}

/**
 * Selects the distribution's own repositories from apt's "URI SUITE COMPONENT" lines. Derivatives
 * such as Mint have their own codename, but take their packages from the release that they are
 * based on.
 */
export function ownRepositories(osRelease: string, targets: string): string[] {
  const codenames = ["UBUNTU", "DEBIAN", "VERSION"].map(
    (kind) => new RegExp(`^${kind}_CODENAME=["']?([\\w.-]+)`, "m").exec(osRelease)?.[1],
  );
  const lines = [...new Set(targets.split("\n"))].filter((line) => / (main|universe)$/.test(line));
  const aliases = ["stable", "oldstable", "testing", "unstable", "sid", "kali-last-snapshot"];
  const inSuite = (suite: string | undefined): string[] =>
    lines.filter((line) => line.split(" ")[1] === suite);
  // A third-party repository is often called "stable" too, so use the repositories of all the
  // aliases.
  return codenames.map(inSuite).find((found) => found.length > 0) ?? aliases.flatMap(inSuite);
}

/**
 * Sets up an apt whose state is in `folder`, with this release's packages and optionally its
 * backports. The returned function throws a NetworkError if the mirror cannot be reached.
 */
export async function privateApt(
  folder: string,
  type: "deb" | "deb-src",
  backports = false,
): Promise<Apt> {
  const format = "$(REPO_URI) $(RELEASE) $(COMPONENT)";
  const targets = await run("apt-get", ["indextargets", "--no-release-info", "--format", format]);
  const sources = ownRepositories(fs.readFileSync("/etc/os-release", "utf8"), targets);
  if (backports) sources.push(...sources.map((line) => line.replace(/ \w+$/, "-backports$&")));

  const state = path.join(folder, "apt");
  fs.mkdirSync(path.join(state, "lists", "partial"), { recursive: true });
  fs.mkdirSync(path.join(state, "none"), { recursive: true });
  fs.writeFileSync(
    path.join(state, "sources.list"),
    sources.map((line) => `${type} ${line}\n`).join(""),
  );
  // Prefer backports with a pin. Unlike a default release, a pin is harmless if there are no
  // backports.
  fs.writeFileSync(
    path.join(state, "preferences"),
    "Package: *\nPin: release a=*-backports\nPin-Priority: 990\n",
  );
  const options = Object.entries({
    "Dir::Etc::SourceList": path.join(state, "sources.list"),
    "Dir::Etc::SourceParts": path.join(state, "none"),
    "Dir::Etc::Preferences": path.join(state, "preferences"),
    "Dir::State::Lists": path.join(state, "lists"),
    "Dir::Cache": state,
    "Acquire::Retries": "2",
  }).flatMap(([name, value]) => ["-o", `${name}=${value}`]);
  const call: Apt = (tool, ...args) =>
    run(tool, [...options, ...args], { cwd: folder, env: { LC_ALL: "C" } });
  const outputOf = (error: unknown): string => (error instanceof ToolError ? error.output : "");
  // A third-party repository may make the update fail, so its errors matter only if a download
  // fails too.
  const updated = await call("apt-get", "update").catch(outputOf);
  return (...words) =>
    call(...words).catch((error: unknown) => {
      if (!(error instanceof ToolError)) throw error;
      const trouble = networkProblem(error.output + updated);
      if (trouble) throw new NetworkError(`cannot reach apt's mirror: ${trouble}`);
      // Include the update's errors, which may be the cause. A wrong clock, for example, makes
      // every list invalid.
      const earlier = updated.match(/^E: .*/gm) ?? [];
      throw new ToolError(words[0], [...earlier, error.output].join("\n"), error.timedOut);
    });
}

/** Unpacks binary packages in `folder`, and returns their root. Nothing is installed. */
export async function unpackPackages(apt: Apt, folder: string, names: string[]): Promise<string> {
  await apt("apt-get", "download", ...names);
  for (const file of fs.readdirSync(folder).filter((name) => name.endsWith(".deb"))) {
    await run("dpkg-deb", ["-x", file, "unpacked"], { cwd: folder });
    fs.rmSync(path.join(folder, file));
  }
  return path.join(folder, "unpacked");
}
