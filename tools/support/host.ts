// Locates the host's tools and files whose names differ between distributions.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { firstCommand, which } from "./paths.js";

export const IS_X86_LINUX = process.platform === "linux" && process.arch === "x64";

/** The prefix of `gcc`, `ld` and the other tools that make x86-64 ELF files on this host. */
export function toolPrefix(): string {
  if (process.env.NUCLEO_CROSS !== undefined) return process.env.NUCLEO_CROSS;
  if (IS_X86_LINUX) return "";
  return firstCommand("x86_64-linux-gnu-gcc", "x86_64-elf-gcc").replace(/gcc$/, "");
}

export const binutil = (name: string): string => toolPrefix() + name;

/**
 * An older gcc rejects even unused floating-point helpers in code that is compiled without floating
 * point.
 */
const OLDEST_GCC = 11;

/** An error message if this host's gcc is too old to compile the kernel. */
export function compilerProblem(): string | undefined {
  const { stdout } = spawnSync(binutil("gcc"), ["-dumpversion"], { encoding: "utf8" });
  const version = parseInt(stdout);
  if (!(version < OLDEST_GCC)) return undefined;
  return `this system's gcc is ${version}, and the kernel needs ${OLDEST_GCC} or later: use the dev container`;
}

export const gdb = (): string =>
  IS_X86_LINUX ? "gdb" : firstCommand("gdb-multiarch", "x86_64-elf-gdb");
export const grubMkrescue = (): string => firstCommand("grub-mkrescue", "grub2-mkrescue");
export const vncViewer = (): string => firstCommand("xtigervncviewer", "vncviewer");
export const browser = (): string => firstCommand("chromium", "chromium-browser", "google-chrome");

export function grubFont(): string | undefined {
  return ["/usr/share/grub", "/usr/share/grub2", "/boot/grub2/fonts"]
    .flatMap((folder) => ["euro.pf2", "unicode.pf2"].map((name) => path.join(folder, name)))
    .find((file) => fs.existsSync(file));
}

const OVMF_FOLDERS = ["/usr/share/OVMF", "/usr/share/edk2/ovmf", "/usr/share/edk2/x64"];

/** Finds UEFI firmware without Secure Boot, and its matching variable store. */
export function ovmf(folders = OVMF_FOLDERS): { code: string; vars: string } | undefined {
  return folders
    .flatMap((folder) =>
      ["", "_4M", ".4m"].map((size) => ({
        code: path.join(folder, `OVMF_CODE${size}.fd`),
        vars: path.join(folder, `OVMF_VARS${size}.fd`),
      })),
    )
    .find(({ code, vars }) => fs.existsSync(code) && fs.existsSync(vars));
}

/** Homebrew's folder, if there is one. Compilers do not search it by default. */
export function homebrewPrefix(): string | undefined {
  if (!which("brew")) return undefined;
  return spawnSync("brew", ["--prefix"], { encoding: "utf8" }).stdout?.trim() || undefined;
}
