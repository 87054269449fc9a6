// Downloads from the host's own apt mirror, as any user, with no change to system files.
import fs from "node:fs";
import path from "node:path";
import { ToolError, run } from "./children.js";
import { UserError } from "./errors.js";

export type Apt = (tool: "apt-get" | "apt-cache", ...args: string[]) => Promise<string>;

/** The mirror cannot be reached, as opposed to lacking what we want. */
export class NetworkError extends UserError {}

/** What went wrong and what to check, if apt's output shows that the network is at fault. */
export function networkTrouble(output: string): string | undefined {
  const signs =
    /(Temporary failure resolving|Could not (resolve|connect|create a socket)|Unable to connect|Cannot initiate the connection|Connection (failed|timed out)|Something wicked|Certificate verification failed|407 +Proxy).*/;
  const cause = signs.exec(output)?.[0];
  return (
    cause && `${cause.trim()}\nCheck the network connection, or set http_proxy and https_proxy.`
  );
}

/**
 * The distribution's own repositories, among apt's "URI SUITE COMPONENT" lines. Mint and its like
 * have a codename of their own, but take their packages from the release that they are built on.
 */
export function ownRepositories(osRelease: string, targets: string): string[] {
  const codenames = ["UBUNTU", "DEBIAN", "VERSION"].map(
    (kind) => new RegExp(`^${kind}_CODENAME=["']?([\\w.-]+)`, "m").exec(osRelease)?.[1],
  );
  const lines = [...new Set(targets.split("\n"))].filter((line) => / (main|universe)$/.test(line));
  const aliases = ["stable", "oldstable", "testing", "unstable", "sid", "kali-last-snapshot"];
  const inSuite = (suite: string | undefined): string[] =>
    lines.filter((line) => line.split(" ")[1] === suite);
  // A third party's repository is often called "stable" too, so all the aliases count together.
  return codenames.map(inSuite).find((found) => found.length > 0) ?? aliases.flatMap(inSuite);
}

/**
 * An apt that works in `folder`, and knows this release's packages and maybe its backports. A
 * command that fails because the mirror was out of reach throws a NetworkError.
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
  // Unlike a default release, a pin does no harm where there are no backports.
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
  // A third party's repository may lack what we ask for, so trouble counts only if a download fails.
  const updated = await call("apt-get", "update").catch(outputOf);
  return (...words) =>
    call(...words).catch((error: unknown) => {
      if (!(error instanceof ToolError)) throw error;
      const trouble = networkTrouble(error.output + updated);
      if (trouble) throw new NetworkError(`cannot reach apt's mirror: ${trouble}`);
      // The cause may lie in the update: a wrong clock, for one, makes every list invalid.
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
