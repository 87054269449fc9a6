// Builds the small QEMU that has the ce card. The binary is cached under a hash of its inputs. The
// build tree is kept too, so that a change to the card recompiles only that file.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { cached, hash, hashPackageFiles, lookUp } from "../support/cache.js";
import { run } from "../support/child_processes.js";
import { homebrewPrefix } from "../support/host.js";
import { UserError } from "../support/errors.js";
import { NEEDS, type Need, ensure } from "../support/host_requirements.js";
import { inPackage, temporaryFolder } from "../support/paths.js";
import { note, progress } from "../support/progress.js";
import { pythonEnvironment } from "./python.js";
import { type QemuSource, chosenSource, needsOf, unpackSource, versionOf } from "./source.js";
import { BINARY, firmwareFolders } from "./stock.js";
import { claimTreesFolder, treesFolder, trimTrees, whileBuilding } from "./trees.js";
import { compareVersions } from "./versions.js";

/**
 * QEMU looks for these folders, like all its configured paths, inside a `qemu-bundle` folder beside
 * its binary.
 */
const FIRMWARE_PATH = Array.from({ length: 8 }, (_, index) => `/firmware${index}`);
const CONFIGURE = [
  "--target-list=x86_64-softmmu",
  "--without-default-features",
  "--without-default-devices",
  "--with-devices-x86_64=ce",
  "--prefix=/nonexistent",
  `--firmwarepath=${FIRMWARE_PATH.join(":")}`,
  "--disable-install-blobs",
  "--disable-debug-info",
  "--disable-werror",
  "--enable-tcg",
  "--enable-vnc",
  "--enable-fdt=system",
  ...(process.platform === "linux" && process.arch === "x64" ? ["--enable-kvm"] : []),
];

/**
 * With no graphical display built in, QEMU would listen for VNC on a TCP port by default. We remove
 * this call.
 */
const DEFAULT_VNC = 'vnc_parse("localhost:0,to=99,id=default");';

/** There is a tree of about 370 MiB for each QEMU source and each set of configure options. */
const KEPT_TREES = 2;

const treeKey = (source: QemuSource): string =>
  hash(source.id, ...CONFIGURE, hashPackageFiles("qemu/devices.mak"));
const binaryKey = (source: QemuSource): string =>
  hash(treeKey(source), DEFAULT_VNC, hashPackageFiles("qemu"));

/** The path of our QEMU, if it is already built. */
export function builtQemu(source = chosenSource()): string | undefined {
  const folder = lookUp("qemu", binaryKey(source));
  return folder && path.join(folder, BINARY);
}

/** The tools that `ceQemu` needs. It needs none once QEMU is built. */
export const needsToBuild = (source = chosenSource()): Need[] =>
  builtQemu(source) ? [] : [...NEEDS.qemuBuild, ...NEEDS.qemuPython, ...needsOf(source)];

/** The path of our QEMU, which is built first if necessary. */
export async function ceQemu(source = chosenSource()): Promise<string> {
  const built = builtQemu(source);
  if (built) return built;
  const folder = await whileBuilding(treeKey(source), () =>
    cached("qemu", binaryKey(source), async (draft) => {
      const objects = await build(source);
      fs.copyFileSync(path.join(objects, BINARY), path.join(draft, BINARY));
      bundleFirmware(path.join(draft, "qemu-bundle"), path.join(objects, "../source/pc-bios"));
    }),
  );
  await trimTrees(KEPT_TREES);
  return path.join(folder, BINARY);
}

/** The path of a firmware file of our QEMU. Given only a name, QEMU tries the current folder first. */
export function firmwareFile(qemu: string, name: string): string {
  const files = FIRMWARE_PATH.map((slot) => path.join(qemu, "../qemu-bundle", slot, name));
  const file = files.find((each) => fs.existsSync(each));
  if (!file)
    throw new UserError(`${name} is missing: install this system's package of QEMU's firmware`);
  return file;
}

/**
 * Brings QEMU's build up to date, and returns its build folder. The source is beside that folder.
 */
export const objectsFolder = (source = chosenSource()): Promise<string> =>
  whileBuilding(treeKey(source), () => build(source));

/**
 * Links to the host's firmware folders, followed by copies from the QEMU source, in case an old
 * host lacks a file.
 */
function bundleFirmware(bundle: string, ownFirmware: string): void {
  const slots = FIRMWARE_PATH.map((name) => path.join(bundle, name));
  const forPc = /^(bios|vgabios|kvmvapic|\w+boot|pvh|efi-e1000).*\.(bin|rom)$|\/keymaps\/[a-z-]+$/;
  fs.cpSync(ownFirmware, slots.pop() ?? "", {
    recursive: true,
    filter: (file) =>
      fs.statSync(file).isDirectory() || forPc.test(file) || forPc.test(path.basename(file)),
  });
  for (const folder of firmwareFolders().slice(0, slots.length))
    fs.symlinkSync(folder, slots.shift() ?? "");
}

/** Each stage records its completion, so an interrupted build resumes where it stopped. */
async function build(source: QemuSource): Promise<string> {
  await ensure([...NEEDS.qemuBuild, ...needsOf(source)]);
  claimTreesFolder();
  const objects = path.join(treesFolder(), treeKey(source), "objects");
  const tree = path.join(objects, "../source");
  if (!fs.existsSync(tree)) await unpackSource(source, tree);
  fs.utimesSync(path.dirname(tree), new Date(), new Date());
  addCard(tree);
  const env = { ...(await pythonEnvironment(tree)), TMPDIR: temporaryFolder() };

  const configured = path.join(objects, "nucleo-configured");
  if (!fs.existsSync(configured)) {
    note("building QEMU with the ce card; this happens once and takes a few minutes");
    fs.rmSync(objects, { recursive: true, force: true });
    fs.mkdirSync(objects);
    await run(path.join(tree, "configure"), configureArguments(tree), { cwd: objects, env });
    fs.writeFileSync(configured, "");
  }
  const report = progress("compiling QEMU");
  await run("ninja", [`-j${os.availableParallelism()}`, BINARY], {
    cwd: objects,
    env: { ...env, NINJA_STATUS: "[%f/%t] " },
    onOutput(text) {
      const status = /^\[(\d+)\/(\d+)\] (?:Compiling|Linking target qemu)/m.exec(text);
      if (status) report(Number(status[1]), Number(status[2]));
    },
  });
  return objects;
}

function configureArguments(tree: string): string[] {
  const isOld = compareVersions(versionOf(tree), "8.2") < 0;
  const brew = homebrewPrefix();
  return [
    ...CONFIGURE,
    ...(isOld ? ["--with-git-submodules=ignore"] : ["--enable-pixman", "--disable-download"]),
    ...(brew ? [`--extra-cflags=-I${brew}/include`, `--extra-ldflags=-L${brew}/lib`] : []),
  ];
}

/** Our device configuration, without the switches that this QEMU version lacks and would reject. */
function devicesFor(tree: string): string {
  const hardware = path.join(tree, "hw");
  const declared = fs
    .readdirSync(hardware, { recursive: true, encoding: "utf8" })
    .filter((name) => path.basename(name) === "Kconfig")
    .flatMap((name) => fs.readFileSync(path.join(hardware, name), "utf8").split("\n"));
  return fs
    .readFileSync(inPackage("qemu/devices.mak"), "utf8")
    .replace(/^CONFIG_(\w+)=y\n/gm, (line, name: string) =>
      declared.includes(`config ${name}`) ? line : "",
    );
}

/**
 * Copies the card into the tree. Only changed files are written, because ninja compares
 * modification times.
 */
function addCard(tree: string): void {
  const read = (file: string): string => (fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "");
  const write = (name: string, text: string): void => {
    const file = path.join(tree, name);
    if (read(file) === text) return;
    fs.writeFileSync(`${file}.new`, text);
    fs.renameSync(`${file}.new`, file);
  };
  const append = (name: string, text: string): void => {
    const mark = "\n# Added by nucleo\n";
    write(name, read(path.join(tree, name)).split(mark)[0] + mark + text);
  };
  const meson = "hw/net/meson.build";
  const sourceSet = read(path.join(tree, meson)).includes("system_ss") ? "system_ss" : "softmmu_ss";
  const card = fs.readdirSync(inPackage("qemu")).filter((name) => /\.[ch]$/.test(name));
  for (const name of card) write(`hw/net/${name}`, read(inPackage("qemu", name)));
  write("configs/devices/x86_64-softmmu/ce.mak", devicesFor(tree));
  for (const main of ["softmmu/vl.c", "system/vl.c"]) {
    write(main, read(path.join(tree, main)).replace(DEFAULT_VNC, ""));
  }
  // We build no firmware, and Debian's tarballs lack the files that the original would look for.
  write("pc-bios/meson.build", "roms = []\n");
  append("hw/net/trace-events", read(inPackage("qemu/trace-events")));
  const sources = card.filter((name) => name.endsWith(".c")).map((name) => `'${name}'`);
  // Older C libraries keep `dlopen`, which loads a TypeScript device, in a library of its own.
  const libdl = "cc.find_library('dl', required: false)";
  append(meson, `${sourceSet}.add(files(${sources.join(", ")}), ${libdl})\n`);
}
