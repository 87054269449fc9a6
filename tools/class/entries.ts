// What was handed in, as one tree, whether it lies in folders or in archives.
import fs from "node:fs";
import path from "node:path";
import { MANIFEST } from "../exercise/answer.js";
import { originalName } from "./names.js";

export interface Skipped {
  label: string;
  reason: string;
}

export interface Entry {
  name: string;
  /** Its path as a teacher would write it, going through any archives. */
  label: string;
  /** Where a file's bytes are. */
  file?: string;
  /** For a folder, or an archive that has been opened. */
  children?: Entry[];
  /** What it holds that was not looked at. */
  skipped?: Skipped[];
  isRepository?: boolean;
  /** Why it cannot be read. */
  trouble?: string;
}

/** Where a zip from macOS keeps the attributes of its files. */
export const MAC_FOLDER = "__MACOSX";

export const isZip = (name: string): boolean => /\.zip$/i.test(name);
export const isTar = (name: string): boolean =>
  /\.(tar|tar ?(\(\d+\))?\.gz|tar[-_]\d+\.gz|tgz)$/i.test(name);
export const isArchive = (name: string): boolean => isZip(name) || isTar(name);
/** One of a kind that is not unpacked here. */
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
 * Reads a file, or a folder so many levels down. Links that a student made are not followed, or
 * one could hand in any file of the teacher's; those in the folder that was named are the teacher's.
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
      trouble: `cannot read ${place}: ${(error as NodeJS.ErrnoException).code}`,
    };
  }
}
