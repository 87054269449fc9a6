// Finds the submissions in the paths that a teacher gave: one for each student, with its candidate
// answers or the reason why it has none.
import fs from "node:fs";
import path from "node:path";
import { DRIVER, MANIFEST, type Manifest, parseManifest } from "../exercise/answer.js";
import { UserError, withFile } from "../support/errors.js";
import {
  descendants,
  hasDriver,
  importsDriverApi,
  isDriver,
  looksLikeDriver,
  sourceOf,
} from "./driver_files.js";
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
import { type Student, studentOf } from "./student_names.js";
import { rosterOf } from "./roster.js";

const MAX_FOLDER_DEPTH = 8;
const MAX_ARCHIVE_DEPTH = 3;

export interface Candidate {
  label: string;
  source: string;
}

export interface Submission extends Student {
  folder: string;
  /** The files that may be the answer, without duplicates. */
  candidates: Candidate[];
  manifest?: Manifest;
  /** The reason why it cannot be marked, if there is one. */
  error?: string;
}

export interface Submissions extends Array<Submission> {
  /** The files that belong to no submission. */
  skipped: Skipped[];
}

const byName = (a: Entry, b: Entry): number =>
  a.name.localeCompare(b.name, "en", { numeric: true });

async function openArchives(entry: Entry, unpacker: Unpacker, depth: number): Promise<void> {
  const opens = entry.file && isArchive(entry.name);
  if (opens && depth === MAX_ARCHIVE_DEPTH)
    entry.error = `${entry.label} is over ${MAX_ARCHIVE_DEPTH} zips deep`;
  else if (opens) await unpacker.open(entry, depth > 0);
  entry.children?.sort(byName);
  for (const child of entry.children ?? [])
    await openArchives(child, unpacker, opens ? depth + 1 : depth);
}

/** If the entry holds an archive that we cannot open, a message that says so. */
function unopenedArchiveIn(entry: Entry): string | undefined {
  const archive = descendants(entry).find(
    ({ name, children }) => !children && isOtherArchive(name),
  );
  return (
    archive &&
    `${archive.label} is a kind of archive that is not opened: unpack it, or ask for a .zip or a .tar.gz`
  );
}

/** The files that may be the answer. `named` is true if the teacher gave this exact path. */
function filesOf(entry: Entry, named: boolean): Entry[] {
  if (!entry.children) return isSource(entry.name) || importsDriverApi(entry) ? [entry] : [];
  // If the named folder has a ce.ts, ignore its subfolders.
  const beside = entry.children.filter(isDriver);
  if (named && beside.some(({ name }) => name === DRIVER)) return beside;
  return hasDriver(entry)
    ? descendants(entry).filter(isDriver)
    : descendants(entry).filter(looksLikeDriver);
}

function submission(entry: Entry, named: boolean): Submission {
  const result: Submission = { folder: entry.label, ...studentOf(entry.name), candidates: [] };
  try {
    const manifest = descendants(entry).find(({ name, file }) => isManifest(name) && file);
    if (manifest?.file) result.manifest = parseManifest(manifest.file, entry.label);
    const files = filesOf(entry, named);
    const error =
      (files.length > 0 ? files : descendants(entry)).find((each) => each.error)?.error ??
      (files.length === 0 && unopenedArchiveIn(entry));
    if (error) throw new UserError(error);
    const sources = new Map(files.toReversed().map((file) => [sourceOf(file), file.label]));
    result.candidates = [...sources].map(([source, label]) => ({ source, label })).toReversed();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    result.error = error.message;
  }
  return result;
}

export async function findSubmissions(paths: string[]): Promise<Submissions> {
  for (const place of paths) withFile("read", place, () => fs.statSync(place));
  const unpacker = new Unpacker();
  const found: Submissions = Object.assign([], { skipped: [] });
  for (const place of paths) {
    // A wildcard such as `answers/*` matches this folder too.
    if (path.basename(place) === MAC_FOLDER && paths.length > 1) {
      found.skipped.push({ label: place, reason: STRAY });
      continue;
    }
    const entry = readEntry(place, MAX_FOLDER_DEPTH);
    const isOurFolder = [DRIVER, MANIFEST].every((own) =>
      entry.children?.some(({ name }) => name === own),
    );
    if (!isOurFolder) await openArchives(entry, unpacker, 0);
    if (entry.error && paths.length === 1) throw new UserError(entry.error);
    const roster = rosterOf(entry, paths.length === 1);
    found.push(
      ...(roster?.students.map((each) => submission(each, false)) ?? [submission(entry, true)]),
    );
    found.skipped.push(...(roster?.skipped ?? []));
  }
  return found;
}
