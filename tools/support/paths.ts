import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { cacheRoot, packageRoot } from "../../bin/load.js";

export const inPackage = (...parts: string[]): string => path.join(packageRoot, ...parts);
export const inCache = (...parts: string[]): string => path.join(cacheRoot, ...parts);

const temporaryFolders: string[] = [];

/** A new private folder, removed when this process exits. */
export function temporaryFolder(): string {
  if (temporaryFolders.length === 0) {
    process.once("exit", () =>
      temporaryFolders.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true })),
    );
  }
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "nucleo-"));
  temporaryFolders.push(folder);
  return folder;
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

/** Where a command is on PATH, if anywhere. */
export function which(command: string): string | undefined {
  return (process.env.PATH ?? "")
    .split(path.delimiter)
    .map((folder) => path.resolve(folder, command))
    .find((file) => fs.existsSync(file));
}
