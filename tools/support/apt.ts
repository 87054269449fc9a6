// Downloads from the host's own Debian mirror, as any user, with no change to system files.
import fs from "node:fs";
import path from "node:path";
import { run } from "./children.js";
import { UserError } from "./errors.js";

export type Apt = (tool: "apt-get" | "apt-cache", ...args: string[]) => Promise<string>;

/** An apt that works in `folder`, and knows this release's packages and maybe its backports. */
export async function privateApt(
  folder: string,
  type: "deb" | "deb-src",
  backports = false,
): Promise<Apt> {
  const codename = /^VERSION_CODENAME="?(\w+)/m.exec(
    fs.readFileSync("/etc/os-release", "utf8"),
  )?.[1];
  const format = "$(REPO_URI) $(RELEASE) $(COMPONENT)";
  const targets = await run("apt-get", ["indextargets", "--no-release-info", "--format", format]);
  const ours = new RegExp(` (${codename}|stable|oldstable) main$`);
  const sources = [...new Set(targets.split("\n"))].filter((line) => ours.test(line));
  if (sources.length === 0) throw new UserError(`apt lists no "main" repository for ${codename}`);

  if (backports) sources.push(...sources.map((line) => line.replace(/ main$/, "-backports main")));

  const state = path.join(folder, "apt");
  fs.mkdirSync(path.join(state, "lists", "partial"), { recursive: true });
  fs.mkdirSync(path.join(state, "none"), { recursive: true });
  fs.writeFileSync(
    path.join(state, "sources.list"),
    sources.map((line) => `${type} ${line}\n`).join(""),
  );
  const options = Object.entries({
    "Dir::Etc::SourceList": path.join(state, "sources.list"),
    "Dir::Etc::SourceParts": path.join(state, "none"),
    "Dir::State::Lists": path.join(state, "lists"),
    "Dir::Cache": state,
    "Acquire::Retries": "3",
    ...(backports && { "APT::Default-Release": `${codename}-backports` }),
  }).flatMap(([name, value]) => ["-o", `${name}=${value}`]);
  const apt: Apt = (tool, ...args) => run(tool, [...options, ...args], { cwd: folder });
  // A third party's repository may lack what we ask for; the download itself reports real trouble.
  await apt("apt-get", "update").catch(() => "");
  return apt;
}

/** Unpacks binary packages in `root`, which they make whole or not at all. Nothing is installed. */
export async function unpackPackages(
  apt: Apt,
  folder: string,
  names: string[],
  root: string,
): Promise<void> {
  await apt("apt-get", "download", ...names);
  for (const file of fs.readdirSync(folder).filter((name) => name.endsWith(".deb"))) {
    await run("dpkg-deb", ["-x", file, "unpacked"], { cwd: folder });
    fs.rmSync(path.join(folder, file));
  }
  fs.renameSync(path.join(folder, "unpacked"), root);
}
