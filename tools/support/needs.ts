// What each feature needs from the host, and how to get it.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import readline from "node:readline/promises";
import { run } from "./children.js";
import { UserError } from "./errors.js";
import { exclusively } from "./lock.js";
import { which } from "./paths.js";
import { note } from "./progress.js";

export interface Need {
  /** The Debian package that provides it. */
  debian: string;
  /** What to look for on any other system. */
  what: string;
  present(): boolean;
}

const command = (what: string, debian = what): Need => ({
  debian,
  what,
  present: () => !!which(what),
});
const file = (what: string, debian: string): Need => ({
  debian,
  what,
  present: () => fs.existsSync(what),
});
const library = (name: string, debian: string): Need => ({
  debian,
  what: `the ${name} headers`,
  present: () => spawnSync("pkg-config", ["--exists", name]).status === 0,
});

/** What precedes `gcc`, `ld` and the rest in the names of the tools that make x86-64 ELF files. */
export function toolPrefix(): string {
  if (process.env.NUCLEO_CROSS !== undefined) return process.env.NUCLEO_CROSS;
  if (process.platform === "linux" && process.arch === "x64") return "";
  const prefixes = ["x86_64-linux-gnu-", "x86_64-elf-"];
  return prefixes.find((prefix) => which(`${prefix}gcc`)) ?? "x86_64-linux-gnu-";
}

export const binutil = (name: string): string => toolPrefix() + name;
const crossPackage = (name: string): string => (toolPrefix() ? `${name}-x86-64-linux-gnu` : name);
const stockQemu = command("qemu-system-x86_64", "qemu-system-x86");

export const GDB = process.arch === "x64" || process.platform !== "linux" ? "gdb" : "gdb-multiarch";
export const OVMF = { code: "/usr/share/OVMF/OVMF_CODE.fd", vars: "/usr/share/OVMF/OVMF_VARS.fd" };
export const GRUB_FONT = "/usr/share/grub/euro.pf2";

export const NEEDS = {
  compiler: [
    command(binutil("gcc"), crossPackage("gcc")),
    command(binutil("ld"), crossPackage("binutils")),
  ],
  stockQemu: [stockQemu],
  qemuSource: [command("dpkg-source", "dpkg-dev"), command("xz", "xz-utils")],
  qemuBuild: [
    stockQemu, // for its firmware
    ...["gcc", "make", "meson", "flex", "bison", "python3", "bzip2"].map((name) => command(name)),
    command("ninja", "ninja-build"),
    command("pkg-config"),
    library("glib-2.0", "libglib2.0-dev"),
    library("pixman-1", "libpixman-1-dev"),
    library("zlib", "zlib1g-dev"),
    {
      debian: "libfdt-dev",
      what: "the libfdt headers",
      present: () => spawnSync("gcc", ["-E", "-"], { input: "#include <libfdt.h>" }).status === 0,
    },
  ],
  qemuPython: [
    {
      debian: "python3-venv",
      what: "Python's venv and ensurepip",
      present: () => spawnSync("python3", ["-c", "import ensurepip"]).status === 0,
    },
  ],
  display: [command("xtigervncviewer", "tigervnc-viewer")],
  debug: [command(GDB)],
  image: [
    command("grub-mkrescue", "grub-common"),
    file(GRUB_FONT, "grub-common"),
    file("/usr/lib/grub/i386-pc", "grub-pc-bin"),
    file("/usr/lib/grub/x86_64-efi", "grub-efi-amd64-bin"),
    command("xorriso"),
    command("mformat", "mtools"),
    command("qemu-img", "qemu-utils"),
  ],
  bench: [
    command("make"),
    command("cpio"),
    command("dpkg-deb", "dpkg"),
    file("/usr/lib/x86_64-linux-gnu/libelf.so.1", "libelf1"),
    file("/usr/lib/x86_64-linux-gnu/libc.a", "libc6-dev"),
  ],
  tests: [
    command("git"),
    command("tshark"),
    command("chromium"),
    command("xmllint", "libxml2-utils"),
    command("virt-xml-validate", "libvirt-clients"),
    file(OVMF.code, "ovmf"),
  ],
} satisfies Record<string, Need[]>;

export const missing = (needs: Need[]): Need[] => needs.filter((need) => !need.present());
const packagesOf = (needs: Need[]): string[] => [...new Set(needs.map((need) => need.debian))];
const isRoot = (): boolean => process.getuid?.() === 0;

/** The line to type, or where there is no apt, the things to find. */
export function howToInstall(needs: Need[]): string {
  if (!which("apt-get")) return `install ${needs.map((need) => need.what).join(", ")}`;
  const apt = isRoot() ? "apt-get" : "sudo apt-get";
  return `${apt} update && ${apt} install -y --no-install-recommends ${packagesOf(needs).join(" ")}`;
}

async function maySudo(line: string): Promise<boolean> {
  if (!process.stdin.isTTY || !process.stderr.isTTY || !which("sudo")) return false;
  const terminal = readline.createInterface(process.stdin, process.stderr);
  const answer = await terminal.question(`nucleo needs to run\n  ${line}\nGo ahead? [y/N] `);
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

/** Installs what is missing: at once as root, otherwise through sudo if the user agrees. */
export async function ensure(needs: Need[]): Promise<void> {
  if (missing(needs).length === 0) return;
  await exclusively("apt", "installing packages", async () => {
    const absent = missing(needs);
    if (absent.length === 0) return;
    const line = howToInstall(absent);
    if (!which("apt-get") || !(isRoot() || (await maySudo(line)))) {
      throw new UserError(`some tools are missing. To get them:\n  ${line}`);
    }
    note(`installing ${packagesOf(absent).join(" ")}`);
    const apt = (...args: string[]): Promise<string> => {
      const words = [
        "DEBIAN_FRONTEND=noninteractive",
        "apt-get",
        "-o",
        "DPkg::Lock::Timeout=300",
        ...args,
      ];
      return isRoot() ? run("env", words) : run("sudo", ["env", ...words]);
    };
    // One unreachable repository fails the update, yet the packages may come from another.
    await apt("update").catch(() => note("apt-get update reported errors; trying anyway"));
    await apt("install", "-y", "--no-install-recommends", ...packagesOf(absent));
    const still = missing(absent).map((need) => need.what);
    if (still.length > 0)
      throw new UserError(`still missing after installing: ${still.join(", ")}`);
  });
}
