// Obtains QEMU's source: from the host's apt repository, as a pinned upstream release, or from the
// user's own copy.
import fs from "node:fs";
import path from "node:path";
import { NetworkError, privateApt } from "../support/apt.js";
import { ToolError, run } from "../support/child_processes.js";
import { commandName } from "../support/command_name.js";
import { type Download, download } from "../support/download.js";
import { UserError, withFile } from "../support/errors.js";
import { NEEDS, type Need } from "../support/host_requirements.js";
import { packageManager } from "../support/packages.js";
import { inCache } from "../support/paths.js";
import { note } from "../support/progress.js";
import { PINNED, isSupported, requireSupported } from "./versions.js";

export interface QemuSource {
  /** Identifies the source in cache keys. */
  id: string;
  /** The user's folder or tarball. Absent for a source that we download. */
  path?: string;
}

/** The host's source package if its version is supported, and otherwise the pinned release. */
const DEFAULT: QemuSource = { id: "debian" };
const UPSTREAM: QemuSource = { id: PINNED.file };
const choiceFile = (): string => inCache("qemu-source.json");
const usesApt = ({ id }: QemuSource): boolean => id === DEFAULT.id && packageManager() === "apt";

export const nameOf = (source: QemuSource): string =>
  source.path ?? (usesApt(source) ? "this system's source package" : PINNED.file);

export function needsOf(source: QemuSource): Need[] {
  if (source.path) return /\.t?xz$/i.test(source.path) ? NEEDS.tarball : [];
  return usesApt(source) ? NEEDS.sourcePackage : NEEDS.download;
}

/** Validates the user's choice: a path, `upstream`, or `default` (also called `debian`). */
export function describeSource(name: string): QemuSource {
  if (name === "default" || name === "debian") return DEFAULT;
  if (name === "upstream") return UPSTREAM;
  const full = path.resolve(name);
  let stats = withFile("read", name, () => fs.statSync(full));
  if (stats.isDirectory()) {
    requireSupported(versionOf(full, name), name);
    stats = fs.statSync(path.join(full, "VERSION"));
  }
  return { id: `${full} ${stats.size} ${stats.mtimeMs}`, path: full };
}

export function versionOf(folder: string, name = folder): string {
  const file = path.join(folder, "VERSION");
  if (fs.existsSync(file)) {
    const version = fs.readFileSync(file, "utf8").trim();
    // A version too old to use meson is still QEMU, so let the caller reject it by its version.
    if (!isSupported(version) || fs.existsSync(path.join(folder, "hw/net/meson.build")))
      return version;
  }
  throw new UserError(`${name} is not QEMU's source: it lacks VERSION or hw/net/meson.build`);
}

export function chosenSource(): QemuSource {
  if (process.env.NUCLEO_QEMU_SOURCE) return describeSource(process.env.NUCLEO_QEMU_SOURCE);
  if (!fs.existsSync(choiceFile())) return DEFAULT;
  return JSON.parse(fs.readFileSync(choiceFile(), "utf8")) as QemuSource;
}

/** Makes later runs use this source. */
export function chooseSource(source: QemuSource): void {
  fs.writeFileSync(`${choiceFile()}.${process.pid}`, JSON.stringify(source));
  fs.renameSync(`${choiceFile()}.${process.pid}`, choiceFile());
}

function pinnedRelease(): Download {
  const site = (process.env.NUCLEO_QEMU_MIRROR || PINNED.site).replace(/\/+$/, "");
  return { url: `${site}/${PINNED.file}`, sha256: PINNED.sha256 };
}

/** Puts a private copy of the source at `destination`. After a failure, nothing is left there. */
export async function unpackSource(
  source: QemuSource,
  destination: string,
  release = pinnedRelease(),
): Promise<void> {
  const scratch = `${destination}.partial`;
  const tree = path.join(scratch, "tree");
  fs.rmSync(scratch, { recursive: true, force: true });
  fs.mkdirSync(scratch, { recursive: true });
  try {
    if (source.path !== undefined) {
      await copyOwn(source.path, tree);
    } else if (!usesApt(source) || !(await fetchWithApt(scratch, tree))) {
      await download(release, path.join(scratch, PINNED.file));
      await untar(path.join(scratch, PINNED.file), tree);
    }
    requireSupported(versionOf(tree, nameOf(source)), nameOf(source));
    fs.renameSync(tree, destination);
  } catch (error) {
    if (!(error instanceof NetworkError)) throw error;
    throw new UserError(
      `the first run needs QEMU's source, and ${error.message}\n` +
        `Or copy ${PINNED.site}/${PINNED.file} from another computer, and run\n` +
        `  ${commandName()} setup --qemu-source ${PINNED.file}\n` +
        "Meanwhile, --nic e1000 runs programs on this system's own QEMU.",
    );
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

async function untar(tarball: string, tree: string): Promise<void> {
  fs.mkdirSync(tree);
  // Skip the firmware sources, which are most of a release and which we do not build.
  const unwanted = ["edk2", "u-boot*", "skiboot", "ipxe"].map((name) => `--exclude=*/roms/${name}`);
  await run("tar", ["-xf", tarball, "--strip-components=1", "--no-same-owner", ...unwanted], {
    cwd: tree,
  });
}

async function copyOwn(own: string, tree: string): Promise<void> {
  if (!withFile("read", own, () => fs.statSync(own)).isDirectory()) return untar(own, tree);
  const real = fs.realpathSync(own);
  const skipped = [".git", "build"].map((name) => path.join(real, name));
  await fs.promises.cp(real, tree, {
    recursive: true,
    verbatimSymlinks: true,
    preserveTimestamps: true,
    filter: (file) => !skipped.includes(file),
  });
}

/** Returns false, after printing the reason, if apt has no supported version of the source. */
async function fetchWithApt(scratch: string, tree: string): Promise<boolean> {
  const checkVersion = (version: string): boolean => {
    if (!isSupported(version)) note(`the card does not build in this system's QEMU ${version}`);
    return isSupported(version);
  };
  note("downloading QEMU's source package");
  const apt = await privateApt(scratch, "deb-src");
  const files = await apt("apt-get", "source", "--print-uris", "qemu").catch((error: unknown) => {
    if (error instanceof ToolError) return error.output;
    throw error;
  });
  // The package's patches may raise the last version number, so check only the first two for now.
  const [, description = "", series] = / (qemu_(\d+\.\d+)\S*\.dsc) /.exec(files) ?? [];
  if (!series) note(`apt has no source package of QEMU${/^E(: .*)/m.exec(files)?.[1] ?? ""}`);
  if (!series || !checkVersion(series)) return false;
  await apt("apt-get", "source", "--download-only", "qemu");
  await run("dpkg-source", ["-x", description, tree], { cwd: scratch });
  if (checkVersion(versionOf(tree))) return true;
  fs.rmSync(tree, { recursive: true });
  return false;
}
