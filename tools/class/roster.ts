// Splits a class's files into one entry for each student. Any other file is listed as skipped, with
// a reason.
import { MANIFEST } from "../exercise/answer.js";
import { descendants, hasDriver, isDriver, looksLikeDriver } from "./driver_files.js";
import { type Entry, type Skipped, isSource } from "./entries.js";
import { platformName, studentOf } from "./student_names.js";

export interface Roster {
  students: Entry[];
  skipped: Skipped[];
}

/** File types that a teacher keeps beside the submissions, or that a learning platform adds. */
const ADMIN_FILES = /\.(csv|tsv|xlsx?|ods|txt|md|html?|json|xml|ya?ml|log|sh|py)$/i;

/** In a class, each of these entries gets a row: an empty row is better than a missing student. */
const mayBeSubmission = (entry: Entry): boolean =>
  !!(entry.children ?? entry.error ?? studentOf(entry.name).id) ||
  isSource(entry.name) ||
  !ADMIN_FILES.test(entry.name);

const hasAnswer = (entry: Entry): boolean =>
  descendants(entry).some((each) => isDriver(each) || looksLikeDriver(each));

/**
 * True if the children's names come from a learning platform, or contain the ids of several
 * students.
 */
function namesStudents({ children = [] }: Entry): boolean {
  const platforms = children.map(({ name }) => platformName(name)?.platform);
  if (platforms.includes("moodle") || (children.length > 0 && platforms.every(Boolean)))
    return true;
  const ids = new Set(children.flatMap(({ name }) => studentOf(name).id ?? []));
  return ids.size > 1 && !children.some(({ name }) => name === MANIFEST);
}

/**
 * True if this folder holds several students' submissions. An ambiguous folder counts as one
 * student's.
 */
function isClass(entry: Entry, isAlone: boolean): boolean {
  const children = entry.children ?? [];
  if (children.some(({ name }) => name === MANIFEST)) return namesStudents(entry);
  const answers = children.filter(hasAnswer);
  const folders = children.filter((child) => child.children);
  // A student may keep an older attempt beside ce.ts, and a git repository may hold anything.
  if (children.some((child) => isDriver(child) && !platformName(child.name)))
    return (
      children.some(({ name }) => platformName(name)) ||
      (!entry.isRepository && isAlone && folders.filter(hasAnswer).length > 1)
    );
  if (namesStudents(entry)) return true;
  if (!isAlone || entry.isRepository) {
    const ofFiles = isAlone && answers.length > 1 && !hasDriver(entry);
    return ofFiles || folders.filter(hasDriver).length >= (isAlone ? 2 : 3);
  }
  return answers.length > 1 || (folders.length > 1 && folders.some(hasAnswer));
}

/** True if the entry contains a download from a learning platform, at any depth. */
function holdsDownload({ name, children = [] }: Entry): boolean {
  if (platformName(name)) return false;
  const known = children.flatMap((child) => platformName(child.name) ?? []);
  const isMoodle = known.some(({ platform }) => platform === "moodle");
  return isMoodle || new Set(known.map(({ id }) => id)).size > 1 || children.some(holdsDownload);
}

function assignToStudents(entry: Entry, roster: Roster): void {
  roster.skipped.push(...(entry.skipped ?? []));
  const grouped = new Map<string, Entry>();
  for (const child of entry.children ?? []) {
    const known = platformName(child.name);
    if (known) {
      // A platform may give a student several folders, or put all the students' files in one
      // folder.
      const key = `${known.platform} ${known.id}`;
      const student = grouped.get(key) ?? { name: child.name, label: child.label, children: [] };
      if (!grouped.has(key)) roster.students.push(student);
      student.children?.push(child);
      grouped.set(key, student);
    } else if (holdsDownload(child)) {
      assignToStudents(child, roster);
    } else if (mayBeSubmission(child)) {
      roster.students.push(child);
    } else {
      roster.skipped.push({
        label: child.label,
        reason: "it is not an answer, and its name does not identify a student",
      });
    }
  }
}

/**
 * Returns undefined if the entry is a single student's. `isAlone` is true if the teacher named no
 * other path.
 */
export function rosterOf(entry: Entry, isAlone: boolean): Roster | undefined {
  if (platformName(entry.name)) return undefined;
  const roster: Roster = { students: [], skipped: [] };
  const children = entry.children ?? [];
  const isOwn = children.some((child) => isDriver(child) || child.name === MANIFEST);
  if (isClass(entry, isAlone) || (!isOwn && holdsDownload(entry))) {
    assignToStudents(entry, roster);
    return roster;
  }
  // The class may be inside one or more wrapper folders.
  const [only, other] = children.filter((child) => child.children);
  const inner = only && !other && !isOwn ? rosterOf(only, isAlone) : undefined;
  if (!inner) return undefined;
  assignToStudents({ ...entry, children: children.filter((child) => child !== only) }, inner);
  return inner;
}
