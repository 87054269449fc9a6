// Helpers for paths: in the package and the cache, in temporary folders, and on PATH.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { cacheRoot, packageRoot } from "../../bin/load.js";
import { UserError } from "./errors.js";

export const inPackage = (...parts: string[]): string => path.join(packageRoot, ...parts);
export const inCache = (...parts: string[]): string => path.join(cacheRoot, ...parts);

/**
 * True if every tool accepts this path. The builds of QEMU and Linux reject spaces and other
 * special characters, and the path of a Unix socket is limited to about 100 bytes.
 */
export const isPlain = (file: string): boolean => /^\/[\w./-]{0,63}$/.test(file);

/** The first of these folders that has a plain path and can be written to. */
export function plainFolderAmong(...folders: string[]): string {
  for (const folder of folders) {
    try {
      fs.accessSync(folder, fs.constants.W_OK);
      const real = fs.realpathSync(folder);
      if (isPlain(real) && fs.statSync(real).isDirectory()) return real;
    } catch {
      continue;
    }
  }
  throw new UserError(
    "/tmp cannot be written to: set TMPDIR to a folder with a short path and no spaces",
  );
}

const temporaryFolders: string[] = [];

/** A new private folder with a plain path, removed when this process exits. */
export function temporaryFolder(): string {
  if (temporaryFolders.length === 0) {
    process.once("exit", () =>
      temporaryFolders.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true })),
    );
  }
  const parent = plainFolderAmong(os.tmpdir(), "/tmp", "/var/tmp");
  const folder = fs.mkdtempSync(path.join(parent, "nucleo-"));
  temporaryFolders.push(folder);
  return folder;
}

/**
 * Returns a path to the file that has no special characters, making a link if necessary. Some tools
 * interpret such characters.
 */
export function plainLink(file: string): string {
  if (/^[\w./-]{1,200}$/.test(file)) return file;
  const link = path.join(temporaryFolder(), `file${path.extname(file).replace(/[^\w.]/g, "")}`);
  fs.symlinkSync(path.resolve(file), link);
  return link;
}

/** Every file at or below a path, in a stable order. */
export function filesUnder(root: string): string[] {
  if (!fs.statSync(root).isDirectory()) return [root];
  return fs
    .readdirSync(root)
    .sort()
    .flatMap((name) => filesUnder(path.join(root, name)));
}

/** A path as the user would type it from the current folder. */
export function display(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return relative.startsWith("../../") ? file : relative || ".";
}

/** The path of a command on PATH, or undefined. */
export function which(command: string): string | undefined {
  return (process.env.PATH ?? "")
    .split(path.delimiter)
    .map((folder) => path.resolve(folder, command))
    .find((file) => fs.existsSync(file));
}

/** The first of these commands that is on PATH, or `first` if none is. */
export const firstCommand = (first: string, ...others: string[]): string =>
  [first, ...others].find((name) => which(name)) ?? first;
