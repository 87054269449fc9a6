// Represents submitted files as one tree, whether they are in folders or in archives.
import fs from "node:fs";
import path from "node:path";
import { MANIFEST } from "../exercise/answer.js";
import { originalName } from "./student_names.js";

export interface Skipped {
  label: string;
  reason: string;
}

export interface Entry {
  name: string;
  /** The path to show to the teacher. It may go through archives. */
  label: string;
  /** The path on disk of a file's contents. */
  file?: string;
  /** For a folder, or an archive that has been opened. */
  children?: Entry[];
  /** The children that were not examined. */
  skipped?: Skipped[];
  isRepository?: boolean;
  /** The reason why it cannot be read, if it cannot. */
  error?: string;
}

/** The folder in which a zip made on macOS stores file attributes. */
export const MAC_FOLDER = "__MACOSX";

export const isZip = (name: string): boolean => /\.zip$/i.test(name);
export const isTar = (name: string): boolean =>
  /\.(tar|tar ?(\(\d+\))?\.gz|tar[-_]\d+\.gz|tgz)$/i.test(name);
export const isArchive = (name: string): boolean => isZip(name) || isTar(name);
/** True for an archive format that we cannot unpack. */
export const isOtherArchive = (name: string): boolean =>
  !isArchive(name) &&
  /\.(rar|7z|gz|t?bz2?|t?xz|t?zst|lz|lzma|z|zipx|arj|cab|jar|iso|dmg)$/i.test(name);
export const isManifest = (name: string): boolean => originalName(name) === MANIFEST;
export const isSource = (name: string): boolean => /(?<!\.d)\.ts(\.txt)?$/i.test(name);
export const isWanted = (name: string): boolean =>
  isSource(name) || isArchive(name) || isManifest(name);
export const isStray = (name: string): boolean =>
  name.toUpperCase() === MAC_FOLDER ||
  /^(\.|node_modules$|Thumbs\.db$|desktop\.ini$|~\$)/i.test(name);

export const STRAY = "it is hidden, or a tool made it";
export const NO_FILE = "it is a link, or no ordinary file";

/**
 * Reads a file, or a folder down to `depth` levels. Symbolic links are followed only in the top
 * folder, where the teacher made them. A student's link could point at any of the teacher's files.
 */
export function readEntry(place: string, depth: number, followLinks = true): Entry {
  const entry = { name: path.basename(path.resolve(place)), label: place };
  try {
    if (!fs.statSync(place).isDirectory()) return { ...entry, file: place };
    if (depth === 0) return { ...entry, children: [] };
    const all = fs.readdirSync(place, { withFileTypes: true });
    const [children, skipped]: [Entry[], Skipped[]] = [[], []];
    for (const each of all) {
      const label = path.join(place, each.name);
      const isRead = each.isFile() || each.isDirectory() || (followLinks && each.isSymbolicLink());
      if (isStray(each.name) || !isRead) skipped.push({ label, reason: isRead ? STRAY : NO_FILE });
      else children.push(readEntry(label, depth - 1, false));
    }
    return { ...entry, children, skipped, isRepository: all.some(({ name }) => name === ".git") };
  } catch (error) {
    return {
      ...entry,
      children: [],
      error: `cannot read ${place}: ${(error as NodeJS.ErrnoException).code}`,
    };
  }
}
