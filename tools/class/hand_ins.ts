// From the paths that a teacher gave to one answer for each student, or the reason why there is none.
import fs from "node:fs";
import path from "node:path";
import { DRIVER, MANIFEST, type Manifest, parseManifest } from "../exercise/answer.js";
import { UserError, withFile } from "../support/errors.js";
import { below, hasDriver, importsKit, isDriver, looksLikeDriver, sourceOf } from "./answers.js";
import { Unpacker } from "./archives.js";
import {
  type Entry,
  MAC_FOLDER,
  STRAY,
  type Skipped,
  isArchive,
  isManifest,
  isOtherArchive,
  isSource,
  readEntry,
} from "./entries.js";
import { type Student, studentOf } from "./names.js";
import { rollOf } from "./roll.js";

const MAX_FOLDER_DEPTH = 8;
const MAX_ARCHIVE_DEPTH = 3;

export interface Candidate {
  label: string;
  source: string;
}

export interface HandIn extends Student {
  folder: string;
  /** The files that may be the answer, each different from the others. */
  candidates: Candidate[];
  manifest?: Manifest;
  /** Why it cannot be marked, whatever the exercise. */
  trouble?: string;
}

export interface HandIns extends Array<HandIn> {
  /** What is part of none of them. */
  skipped: Skipped[];
}

const byName = (a: Entry, b: Entry): number =>
  a.name.localeCompare(b.name, "en", { numeric: true });

async function openArchives(entry: Entry, unpacker: Unpacker, depth: number): Promise<void> {
  const opens = entry.file && isArchive(entry.name);
  if (opens && depth === MAX_ARCHIVE_DEPTH)
    entry.trouble = `${entry.label} is over ${MAX_ARCHIVE_DEPTH} zips deep`;
  else if (opens) await unpacker.open(entry, depth > 0);
  entry.children?.sort(byName);
  for (const child of entry.children ?? [])
    await openArchives(child, unpacker, opens ? depth + 1 : depth);
}

/** Why there may be an answer in it that was not found. */
function hiddenBy(entry: Entry): string | undefined {
  const archive = below(entry).find(({ name, children }) => !children && isOtherArchive(name));
  return (
    archive &&
    `${archive.label} is a kind of archive that is not opened: unpack it, or ask for a .zip or a .tar.gz`
  );
}

/** `named` is whether the teacher gave this very path. */
function filesOf(entry: Entry, named: boolean): Entry[] {
  if (!entry.children) return isSource(entry.name) || importsKit(entry) ? [entry] : [];
  // In a folder that `nucleo exam` wrote, what lies deeper is the student's own business.
  const beside = entry.children.filter(isDriver);
  if (named && beside.some(({ name }) => name === DRIVER)) return beside;
  return hasDriver(entry) ? below(entry).filter(isDriver) : below(entry).filter(looksLikeDriver);
}

function handIn(entry: Entry, named: boolean): HandIn {
  const result: HandIn = { folder: entry.label, ...studentOf(entry.name), candidates: [] };
  try {
    const manifest = below(entry).find(({ name, file }) => isManifest(name) && file);
    if (manifest?.file) result.manifest = parseManifest(manifest.file, entry.label);
    const files = filesOf(entry, named);
    const trouble =
      (files.length > 0 ? files : below(entry)).find((each) => each.trouble)?.trouble ??
      (files.length === 0 && hiddenBy(entry));
    if (trouble) throw new UserError(trouble);
    const sources = new Map(files.toReversed().map((file) => [sourceOf(file), file.label]));
    result.candidates = [...sources].map(([source, label]) => ({ source, label })).toReversed();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    result.trouble = error.message;
  }
  return result;
}

export async function handInsAt(paths: string[]): Promise<HandIns> {
  for (const place of paths) withFile("read", place, () => fs.statSync(place));
  const unpacker = new Unpacker();
  const found: HandIns = Object.assign([], { skipped: [] });
  for (const place of paths) {
    // `answers/*` names it too.
    if (path.basename(place) === MAC_FOLDER && paths.length > 1) {
      found.skipped.push({ label: place, reason: STRAY });
      continue;
    }
    const entry = readEntry(place, MAX_FOLDER_DEPTH);
    const isOurFolder = [DRIVER, MANIFEST].every((own) =>
      entry.children?.some(({ name }) => name === own),
    );
    if (!isOurFolder) await openArchives(entry, unpacker, 0);
    if (entry.trouble && paths.length === 1) throw new UserError(entry.trouble);
    const roll = rollOf(entry, paths.length === 1);
    found.push(...(roll?.students.map((each) => handIn(each, false)) ?? [handIn(entry, true)]));
    found.skipped.push(...(roll?.skipped ?? []));
  }
  return found;
}
