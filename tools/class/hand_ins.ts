// From the paths that a teacher gave to one answer for each student, or the reason why there is none.
import fs from "node:fs";
import path from "node:path";
import { DRIVER, MANIFEST, type Manifest, parseManifest } from "../exercise/answer.js";
import { UserError, withFile } from "../support/errors.js";
import { MAX_SOURCE_BYTES, decodeText, readSource } from "../support/text.js";
import { Unpacker } from "./archives.js";
import { type Entry, MAC_FOLDER, isSource, isZip, readEntry } from "./entries.js";
import { MOODLE, type Student, studentOf } from "./names.js";

const MAX_FOLDER_DEPTH = 8;
const MAX_ZIP_DEPTH = 3;
/** ce.ts as browsers, mail and editors rename it. */
const DRIVER_NAME = /^ce( ?\(\d+\)|[ _-]+(\d|copy|copia)( ?\d)?)?\.ts( ?\(\d+\))?(\.ts|\.txt)?$/i;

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

const below = (entry: Entry): Entry[] => [entry, ...(entry.children ?? []).flatMap(below)];
const isDriver = ({ name, children }: Entry): boolean =>
  !children && DRIVER_NAME.test(MOODLE.exec(name)?.[3] ?? name);
const hasDriver = (entry: Entry): boolean => below(entry).some(isDriver);
const byName = (a: Entry, b: Entry): number =>
  a.name.localeCompare(b.name, "en", { numeric: true });

async function openZips(entry: Entry, unpacker: Unpacker, depth: number): Promise<void> {
  const opens = entry.file && isZip(entry.name);
  if (opens && depth === MAX_ZIP_DEPTH)
    entry.trouble = `${entry.label} is over ${MAX_ZIP_DEPTH} zips deep`;
  else if (opens) await unpacker.open(entry, depth > 0);
  entry.children?.sort(byName);
  for (const child of entry.children ?? [])
    await openZips(child, unpacker, opens ? depth + 1 : depth);
}

/** In a class, all of these get a row: a blank one is better than a student left out. */
const mayBeHandIn = (entry: Entry): boolean =>
  !!entry.children || !!entry.trouble || isDriver(entry) || looksLikeDriver(entry);

/** Moodle may give a student several folders, or put all the files side by side. */
function moodleStudents(entry: Entry): Entry[] {
  const students = new Map<string, Entry>();
  for (const child of entry.children ?? []) {
    const id = MOODLE.exec(child.name)?.[2];
    if (!id && !mayBeHandIn(child)) continue;
    const student = students.get(id ?? child.name) ?? {
      name: child.name,
      label: child.label,
      children: [],
    };
    student.children?.push(child);
    students.set(id ?? child.name, student);
  }
  return [...students.values()];
}

/** Each student's part of a folder or zip, if it holds a class; otherwise it is one student's. */
function studentsIn(entry: Entry, isAlone: boolean): Entry[] | undefined {
  const children = entry.children ?? [];
  if (MOODLE.test(entry.name)) return undefined;
  if (children.some(({ name }) => MOODLE.test(name))) return moodleStudents(entry);
  if (children.some((child) => isDriver(child) || child.name === MANIFEST)) return undefined;
  const folders = children.filter((child) => child.children);
  const files = children.filter((child) => !child.children && isSource(child.name));
  const [only] = folders;
  if (only && folders.length === 1 && files.length === 0) return studentsIn(only, isAlone);
  // Beside other paths, or as a repository, it is likely one student's, with folders of their own.
  const enough = !isAlone ? 3 : entry.isRepository ? 2 : 1;
  const ofFolders = folders.length > 1 && folders.filter(hasDriver).length >= enough;
  const ofFiles =
    isAlone &&
    files.filter(looksLikeDriver).length > 1 &&
    !(entry.isRepository && hasDriver(entry));
  return ofFolders || ofFiles ? children.filter(mayBeHandIn) : undefined;
}

function sourceOf({ file = "", label }: Entry): string {
  const bytes = readSource(file, label);
  const text = decodeText(bytes);
  return (typeof text === "string" ? text : new TextDecoder("windows-1252").decode(bytes)).replace(
    /\r\n?/g,
    "\n",
  );
}

function importsKit(entry: Entry): boolean {
  const size = entry.file && !entry.children && fs.statSync(entry.file).size;
  return (
    !!size && size <= MAX_SOURCE_BYTES && /from\s*["']nucleo\/driver["']/.test(sourceOf(entry))
  );
}

const looksLikeDriver = (entry: Entry): boolean => isSource(entry.name) && importsKit(entry);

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
    const manifest = below(entry).find(({ name, file }) => name === MANIFEST && file);
    if (manifest?.file) result.manifest = parseManifest(manifest.file, entry.label);
    const files = filesOf(entry, named);
    const trouble = (files.length > 0 ? files : below(entry)).find((each) => each.trouble)?.trouble;
    if (trouble) throw new UserError(trouble);
    const sources = new Map(files.toReversed().map((file) => [sourceOf(file), file.label]));
    result.candidates = [...sources].map(([source, label]) => ({ source, label })).toReversed();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    result.trouble = error.message;
  }
  return result;
}

export async function handInsAt(paths: string[]): Promise<HandIn[]> {
  for (const place of paths) withFile("read", place, () => fs.statSync(place));
  const unpacker = new Unpacker();
  const found: HandIn[] = [];
  for (const place of paths) {
    // `answers/*` names it too.
    if (path.basename(place) === MAC_FOLDER && paths.length > 1) continue;
    const entry = readEntry(place, MAX_FOLDER_DEPTH);
    if (!entry.children?.some(({ name }) => name === DRIVER)) await openZips(entry, unpacker, 0);
    if (entry.trouble && paths.length === 1) throw new UserError(entry.trouble);
    const students = studentsIn(entry, paths.length === 1);
    found.push(...(students?.map((each) => handIn(each, false)) ?? [handIn(entry, true)]));
  }
  return found;
}
