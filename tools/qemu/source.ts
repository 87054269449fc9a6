// Where QEMU's source comes from: Debian's package, or a folder or tarball of the user's own.
import fs from "node:fs";
import path from "node:path";
import { privateApt } from "../support/apt.js";
import { run } from "../support/children.js";
import { UserError, withFile } from "../support/errors.js";
import { NEEDS, ensure } from "../support/needs.js";
import { inCache, which } from "../support/paths.js";
import { note } from "../support/progress.js";

export interface QemuSource {
  /** Differs between sources that could build differently. */
  id: string;
  /** The user's folder or tarball; absent for Debian's package. */
  path?: string;
}

const DEBIAN: QemuSource = { id: "debian" };
const choiceFile = (): string => inCache("qemu-source.json");

/** Checks what the user named; `debian` names the default. */
export function describeSource(name: string): QemuSource {
  if (name === "debian") return DEBIAN;
  const full = path.resolve(name);
  let stats = withFile("read", name, () => fs.statSync(full));
  if (stats.isDirectory()) stats = fs.statSync(versionFile(full, name));
  return { id: `${full} ${stats.size} ${stats.mtimeMs}`, path: full };
}

function versionFile(folder: string, name: string): string {
  const file = path.join(folder, "VERSION");
  if (fs.existsSync(file) && fs.existsSync(path.join(folder, "hw/net/meson.build"))) return file;
  throw new UserError(`${name} is not QEMU's source: it lacks VERSION or hw/net/meson.build`);
}

export function chosenSource(): QemuSource {
  if (process.env.NUCLEO_QEMU_SOURCE) return describeSource(process.env.NUCLEO_QEMU_SOURCE);
  if (!fs.existsSync(choiceFile())) return DEBIAN;
  return JSON.parse(fs.readFileSync(choiceFile(), "utf8")) as QemuSource;
}

/** Makes later runs use this source. */
export function chooseSource(source: QemuSource): void {
  fs.writeFileSync(`${choiceFile()}.${process.pid}`, JSON.stringify(source));
  fs.renameSync(`${choiceFile()}.${process.pid}`, choiceFile());
}

/** Puts a private copy of the source at `destination`, whole or not at all. */
export async function unpackSource(source: QemuSource, destination: string): Promise<void> {
  const scratch = `${destination}.partial`;
  const tree = path.join(scratch, "tree");
  fs.rmSync(scratch, { recursive: true, force: true });
  fs.mkdirSync(scratch, { recursive: true });
  if (source.path === undefined) {
    await downloadFromDebian(scratch, tree);
  } else if (fs.statSync(source.path).isDirectory()) {
    const skipped = [".git", "build"].map((name) => path.join(source.path ?? "", name));
    await fs.promises.cp(source.path, tree, {
      recursive: true,
      verbatimSymlinks: true,
      preserveTimestamps: true,
      filter: (file) => !skipped.includes(file),
    });
  } else {
    fs.mkdirSync(tree);
    await run("tar", ["-xf", source.path, "--strip-components=1", "-C", tree]);
  }
  versionFile(tree, source.path ?? "Debian's package");
  fs.renameSync(tree, destination);
  fs.rmSync(scratch, { recursive: true });
}

async function downloadFromDebian(scratch: string, tree: string): Promise<void> {
  if (!which("apt-get")) {
    throw new UserError(
      "there is no apt here to fetch QEMU's source. Download QEMU 7.2 or 10.0 and run\n" +
        "  nucleo setup --qemu-source FOLDER_OR_TARBALL",
    );
  }
  await ensure(NEEDS.qemuSource);
  note("downloading QEMU's source package");
  const apt = await privateApt(scratch, "deb-src");
  await apt("apt-get", "source", "--download-only", "qemu");
  const description = fs.readdirSync(scratch).find((name) => name.endsWith(".dsc")) ?? "qemu.dsc";
  await run("dpkg-source", ["-x", description, tree], { cwd: scratch });
}
