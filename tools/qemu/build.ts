// Builds the small QEMU that has the ce card. The binary is cached by content; the tree it was
// built in is kept too, so that a change to the card recompiles one file.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { cached, hash, hashPackageFiles, lookUp } from "../support/cache.js";
import { run } from "../support/children.js";
import { exclusively } from "../support/lock.js";
import { NEEDS, ensure } from "../support/needs.js";
import { inCache, inPackage, which } from "../support/paths.js";
import { note, progress } from "../support/progress.js";
import { pythonEnvironment } from "./python.js";
import { type QemuSource, chosenSource, unpackSource } from "./source.js";

const BINARY = "qemu-system-x86_64";
const CONFIGURE = [
  "--target-list=x86_64-softmmu",
  "--without-default-features",
  "--without-default-devices",
  "--with-devices-x86_64=ce",
  "--prefix=/nonexistent",
  "--disable-install-blobs",
  "--disable-debug-info",
  "--disable-werror",
  "--enable-tcg",
  "--enable-vnc",
  "--enable-fdt=system",
  ...(process.platform === "linux" && process.arch === "x64" ? ["--enable-kvm"] : []),
];

/** Having no window to open, QEMU would listen on a TCP port unasked. We take this call out. */
const DEFAULT_VNC = 'vnc_parse("localhost:0,to=99,id=default");';

const treeKey = (source: QemuSource): string =>
  hash(source.id, ...CONFIGURE, hashPackageFiles("qemu/devices.mak"));
const binaryKey = (source: QemuSource): string =>
  hash(treeKey(source), DEFAULT_VNC, hashPackageFiles("qemu"));

/** Where QEMU is configured and compiled; its source is beside it. */
export function objectsFolder(source = chosenSource()): string {
  return inCache("qemu-trees", treeKey(source), "objects");
}

/** The QEMU with the card, if it is already built. */
export function builtQemu(source = chosenSource()): string | undefined {
  const folder = lookUp("qemu", binaryKey(source));
  return folder && path.join(folder, BINARY);
}

/** The QEMU with the card, built now if need be. */
export async function ceQemu(source = chosenSource()): Promise<string> {
  const built = builtQemu(source);
  if (built) return built;
  await ensure(NEEDS.qemuBuild);
  const folder = await exclusively(`qemu-${treeKey(source)}`, "building QEMU", () =>
    cached("qemu", binaryKey(source), async (draft) => {
      fs.copyFileSync(await build(source), path.join(draft, BINARY));
    }),
  );
  return path.join(folder, BINARY);
}

/** The host's own QEMU, which has the e1000 but not the ce card. */
export async function stockQemu(): Promise<string> {
  await ensure(NEEDS.stockQemu);
  return BINARY;
}

/** Each stage leaves a mark only when it is complete, so an interrupted build resumes. */
async function build(source: QemuSource): Promise<string> {
  const objects = objectsFolder(source);
  const tree = path.join(objects, "../source");
  if (!fs.existsSync(tree)) await unpackSource(source, tree);
  addCard(tree);
  const env = await pythonEnvironment(tree);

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
  return path.join(objects, BINARY);
}

function configureArguments(tree: string): string[] {
  const major = parseInt(fs.readFileSync(path.join(tree, "VERSION"), "utf8"));
  const stockShare = path.resolve(which(BINARY) ?? "/usr/bin/qemu", "../../share/qemu");
  const firmware = [
    stockShare,
    "/usr/share/seabios",
    "/usr/lib/ipxe/qemu",
    path.join(tree, "pc-bios"),
  ];
  return [
    ...CONFIGURE,
    ...(major < 8 ? ["--with-git-submodules=ignore"] : ["--enable-pixman", "--disable-download"]),
    `--firmwarepath=${firmware.join(":")}`,
  ];
}

/** Touches only files whose text changes: ninja goes by modification times. */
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
  write("hw/net/ce.c", read(inPackage("qemu/ce.c")));
  write("configs/devices/x86_64-softmmu/ce.mak", read(inPackage("qemu/devices.mak")));
  for (const main of ["softmmu/vl.c", "system/vl.c"]) {
    write(main, read(path.join(tree, main)).replace(DEFAULT_VNC, ""));
  }
  // We build no firmware, and Debian's tarballs lack the files that this would look for.
  write("pc-bios/meson.build", "roms = []\n");
  append("hw/net/trace-events", read(inPackage("qemu/trace-events")));
  append(meson, `${sourceSet}.add(files('ce.c'))\n`);
}
