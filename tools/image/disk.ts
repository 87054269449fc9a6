// Makes a hybrid image that boots as a CD or a disk, under BIOS or UEFI, and converts it to other
// disk formats.
import fs from "node:fs";
import path from "node:path";
import { words } from "../support/bytes.js";
import { cached, hash, release } from "../support/cache.js";
import { run } from "../support/child_processes.js";
import { grubMkrescue } from "../support/host.js";
import type { Build } from "../pipeline/build.js";
import { lineTable } from "../pipeline/line_table.js";
import { bitmapFont } from "./font.js";

const MULTIBOOT_MAGIC = 0x1badb002;
const WANTS_VIDEO = 1 << 2;
const MIB = 1 << 20;
const GRUB_MODULES = "normal multiboot all_video part_gpt part_msdos iso9660 search";

/**
 * Sets the Multiboot flag that requests a framebuffer, because UEFI has no text mode. It is set
 * only here, because QEMU's own loader warns about it.
 */
function withVideoFlag(kernel: Buffer): Buffer {
  const header = kernel.indexOf(words([MULTIBOOT_MAGIC]));
  const flags = kernel.readUInt32LE(header + 4) | WANTS_VIDEO;
  kernel.writeUInt32LE(flags, header + 4);
  kernel.writeInt32LE(-(MULTIBOOT_MAGIC + flags), header + 8);
  return kernel;
}

const grubConfig = (options: string[]): string => `set timeout=1
insmod all_video
menuentry "nucleo" {
  multiboot ${["/boot/kernel.elf", ...options].join(" ")}
  module /boot/font
  module /boot/lines
}
`;

/** The table takes seconds to make, so it is cached. Its paths are relative to the current folder. */
async function copyLineTable(symbols: string, destination: string): Promise<void> {
  const entry = await cached("objects", hash("lines", symbols, process.cwd()), async (draft) =>
    fs.writeFileSync(path.join(draft, "lines"), await lineTable(symbols)),
  );
  fs.copyFileSync(path.join(entry, "lines"), destination);
  release(entry);
}

/** Makes the image in a scratch folder, and returns its path. */
export async function hybridImage(
  { kernel, symbols }: Build,
  kernelOptions: string[],
  scratch: string,
): Promise<string> {
  const boot = path.join(scratch, "root/boot");
  fs.mkdirSync(path.join(boot, "grub"), { recursive: true });
  fs.writeFileSync(path.join(boot, "kernel.elf"), withVideoFlag(fs.readFileSync(kernel)));
  fs.writeFileSync(path.join(boot, "font"), bitmapFont());
  await copyLineTable(symbols, path.join(boot, "lines"));
  fs.writeFileSync(path.join(boot, "grub/grub.cfg"), grubConfig(kernelOptions));
  const lean = [`--install-modules=${GRUB_MODULES}`, "--locales=", "--fonts=", "--themes="];
  await run(grubMkrescue(), [...lean, "-o", "hybrid.iso", "root", "--", "-volid", "NUCLEO"], {
    cwd: scratch,
    env: { TMPDIR: scratch },
  });
  return path.join(scratch, "hybrid.iso");
}

/**
 * Pads the image to a whole MiB. VirtualBox rejects a compressed disk whose last block is
 * incomplete.
 */
export function padDisk(image: string): void {
  fs.truncateSync(image, Math.ceil(fs.statSync(image).size / MIB) * MIB);
}

export async function convert(
  raw: string,
  format: string,
  options: string[] = [],
): Promise<string> {
  const converted = path.join(path.dirname(raw), `disk.${format}`);
  await run("qemu-img", ["convert", "-f", "raw", "-O", format, ...options, raw, converted]);
  return converted;
}
