// What was handed in, as one tree, whether it lies in folders or in zips.
import fs from "node:fs";
import path from "node:path";
import { MANIFEST } from "../exercise/answer.js";

export interface Entry {
  name: string;
  /** Its path as a teacher would write it, going through any zips. */
  label: string;
  /** Where a file's bytes are. */
  file?: string;
  /** For a folder, or a zip that has been opened. */
  children?: Entry[];
  isRepository?: boolean;
  /** Why it cannot be read. */
  trouble?: string;
}

/** Where a zip from macOS keeps the attributes of its files. */
export const MAC_FOLDER = "__MACOSX";

export const isZip = (name: string): boolean => /\.zip$/i.test(name);
export const isSource = (name: string): boolean => /(?<!\.d)\.ts(\.txt)?$/i.test(name);
export const isWanted = (name: string): boolean =>
  isSource(name) || isZip(name) || name === MANIFEST;
export const isStray = (name: string): boolean =>
  name.toUpperCase() === MAC_FOLDER ||
  /^(\.|node_modules$|Thumbs\.db$|desktop\.ini$|~\$)/i.test(name);

/**
 * Reads a file, or a folder so many levels down. Links that a student made are not followed, or
 * one could hand in any file of the teacher's; those in the folder that was named are the teacher's.
 */
export function readEntry(place: string, depth: number, followLinks = true): Entry {
  const entry = { name: path.basename(path.resolve(place)), label: place };
  try {
    if (!fs.statSync(place).isDirectory()) return { ...entry, file: place };
    const all = depth > 0 ? fs.readdirSync(place, { withFileTypes: true }) : [];
    const children = all
      .filter(
        (each) =>
          !isStray(each.name) &&
          (each.isFile() || each.isDirectory() || (followLinks && each.isSymbolicLink())),
      )
      .map(({ name }) => readEntry(path.join(place, name), depth - 1, false));
    return { ...entry, children, isRepository: all.some(({ name }) => name === ".git") };
  } catch (error) {
    return {
      ...entry,
      children: [],
      trouble: `cannot read ${place}: ${(error as NodeJS.ErrnoException).code}`,
    };
  }
}
