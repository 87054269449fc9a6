// Sharing out a class among its students. Each entry goes to one of them, or is skipped with a reason.
import { MANIFEST } from "../exercise/answer.js";
import { below, hasDriver, isDriver, looksLikeDriver } from "./answers.js";
import { type Entry, type Skipped, isSource } from "./entries.js";
import { platformName, studentOf } from "./names.js";

export interface Roll {
  students: Entry[];
  skipped: Skipped[];
}

/** What a teacher keeps beside the hand-ins, or a platform adds to them. */
const PAPERWORK = /\.(csv|tsv|xlsx?|ods|txt|md|html?|json|xml|ya?ml|log|sh|py)$/i;

/** In a class, all of these get a row: a blank one is better than a student left out. */
const mayBeHandIn = (entry: Entry): boolean =>
  !!(entry.children ?? entry.trouble ?? studentOf(entry.name).id) ||
  isSource(entry.name) ||
  !PAPERWORK.test(entry.name);

const hasAnswer = (entry: Entry): boolean =>
  below(entry).some((each) => isDriver(each) || looksLikeDriver(each));

/** Whether the names in it are a learning platform's, or those of several students. */
function namesStudents({ children = [] }: Entry): boolean {
  const platforms = children.map(({ name }) => platformName(name)?.platform);
  if (platforms.includes("moodle") || (children.length > 0 && platforms.every(Boolean)))
    return true;
  const ids = new Set(children.flatMap(({ name }) => studentOf(name).id ?? []));
  return ids.size > 1 && !children.some(({ name }) => name === MANIFEST);
}

/** Whether it has several students' work. In doubt it is one's, with folders of their own. */
function isClass(entry: Entry, isAlone: boolean): boolean {
  const children = entry.children ?? [];
  if (children.some(({ name }) => name === MANIFEST)) return namesStudents(entry);
  const answers = children.filter(hasAnswer);
  const folders = children.filter((child) => child.children);
  // A student may well keep an older try beside ce.ts, and a repository anything.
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

/** Whether a platform's download lies in it, at any depth. */
function holdsDownload({ name, children = [] }: Entry): boolean {
  if (platformName(name)) return false;
  const known = children.flatMap((child) => platformName(child.name) ?? []);
  const isMoodle = known.some(({ platform }) => platform === "moodle");
  return isMoodle || new Set(known.map(({ id }) => id)).size > 1 || children.some(holdsDownload);
}

function shareOut(entry: Entry, roll: Roll): void {
  roll.skipped.push(...(entry.skipped ?? []));
  const grouped = new Map<string, Entry>();
  for (const child of entry.children ?? []) {
    const known = platformName(child.name);
    if (known) {
      // A platform may give a student several folders, or put all the files side by side.
      const key = `${known.platform} ${known.id}`;
      const student = grouped.get(key) ?? { name: child.name, label: child.label, children: [] };
      if (!grouped.has(key)) roll.students.push(student);
      student.children?.push(child);
      grouped.set(key, student);
    } else if (holdsDownload(child)) {
      shareOut(child, roll);
    } else if (mayBeHandIn(child)) {
      roll.students.push(child);
    } else {
      roll.skipped.push({
        label: child.label,
        reason: "it is no answer, and its name is no student's",
      });
    }
  }
}

/** Undefined if the entry is one student's. `isAlone` is whether the teacher named no other path. */
export function rollOf(entry: Entry, isAlone: boolean): Roll | undefined {
  if (platformName(entry.name)) return undefined;
  const roll: Roll = { students: [], skipped: [] };
  const children = entry.children ?? [];
  const isOwn = children.some((child) => isDriver(child) || child.name === MANIFEST);
  if (isClass(entry, isAlone) || (!isOwn && holdsDownload(entry))) {
    shareOut(entry, roll);
    return roll;
  }
  // A class may be wrapped in a folder or two.
  const [only, other] = children.filter((child) => child.children);
  const inner = only && !other && !isOwn ? rollOf(only, isAlone) : undefined;
  if (!inner) return undefined;
  shareOut({ ...entry, children: children.filter((child) => child !== only) }, inner);
  return inner;
}
