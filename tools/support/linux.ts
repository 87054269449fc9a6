// Downloads and unpacks Debian's Linux kernel for virtual machines, without installing it.
import fs from "node:fs";
import path from "node:path";
import { privateApt, unpackPackages } from "./apt.js";
import { temporaryFolder } from "./paths.js";
import { note } from "./progress.js";

const PARTS = /\blinux-(image|binary|base|modules|headers|kbuild)-\d\S+/g;

/**
 * Unpacks these meta-packages in a temporary folder. Returns that folder and the path of the kernel
 * image.
 */
export async function unpackLinux(...wanted: string[]): Promise<{ root: string; image: string }> {
  note("downloading Debian's Linux kernel");
  const folder = temporaryFolder();
  const apt = await privateApt(folder, "deb");
  const names = new Set(wanted);
  for (const name of names) {
    const needed = await apt("apt-cache", "depends", "--important", name);
    for (const part of needed.match(PARTS) ?? []) names.add(part);
  }
  const root = await unpackPackages(apt, folder, [...names]);
  const image = fs.readdirSync(path.join(root, "boot")).find((name) => name.startsWith("vmlinuz-"));
  return { root, image: path.join(root, "boot", image ?? "vmlinuz") };
}
