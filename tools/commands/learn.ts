// `nucleo learn`: runs the tutorial.
import readline from "node:readline";
import { needsToBoot } from "../harness/boot.js";
import { solutionOf, lessonCalled, lessons, textOf } from "../learn/lessons.js";
import { languageCalled } from "../i18n/translate.js";
import { Folder } from "../learn/folder.js";
import { Tutor } from "../learn/tutor.js";
import { warmUp } from "../pipeline/compiler_pool.js";
import { UserError, report } from "../support/errors.js";
import { ensure } from "../support/host_requirements.js";
import { changeSince, snapshotOf } from "./changes.js";
import { exit } from "./streams.js";
import { exitOnSignals } from "./terminal.js";

export interface LearnOptions {
  once?: boolean;
  list?: boolean;
  hint?: boolean;
  solution?: boolean;
  lesson?: string;
  /** Another name for `lesson`. */
  step?: string;
  lang?: string;
}

function list({ progress: { lesson: current, done, language } }: Folder): void {
  for (const lesson of lessons) {
    const state = lesson === current ? "now" : done.includes(lesson.name) ? "done" : "later";
    console.log(`${lesson.name.padEnd(10)} ${state.padEnd(6)} ${textOf(lesson, language).title}`);
  }
}

/**
 * The lesson is shown only after a failure, because showing it takes time that would delay a pass.
 */
async function markOnce(folder: Folder, tutor: Tutor): Promise<number> {
  const { lesson, language } = folder.progress;
  const passed = await tutor.mark(tutor.read(), { beforeFailure: () => tutor.present() });
  const next = folder.progress.lesson;
  if (!passed) console.log(tutor.words.again(folder.driver));
  else if (next !== lesson) console.log(tutor.words.next(textOf(next, language).title));
  return passed ? 0 : 1;
}

function handleKeys(tutor: Tutor): void {
  readline.createInterface({ input: process.stdin, terminal: false }).on("line", (line) => {
    if (/^\s*q/i.test(line)) return void exit(0);
    try {
      if (/^\s*h/i.test(line)) tutor.hint();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      report(error);
    }
  });
}

/** Marks the driver each time it is saved, until the last lesson is passed. */
async function markOnEachSave(folder: Folder, tutor: Tutor): Promise<number> {
  exitOnSignals();
  handleKeys(tutor);
  for (let shown; ;) {
    const { lesson } = folder.progress;
    const isNew = lesson !== shown;
    if (isNew) await tutor.present();
    shown = lesson;
    const before = snapshotOf([folder.driver]);
    try {
      // Do not report a failure when a lesson is first shown: the learner has not tried it yet.
      const passed = await tutor.mark(tutor.read(), { isQuiet: isNew });
      if (passed && folder.progress.lesson === lesson) return 0;
      if (passed) continue;
    } catch (error) {
      // An editor may remove the file for a moment while saving it.
      if (!(error instanceof UserError)) throw error;
      report(error);
    }
    await warmUp();
    console.log(`${tutor.words.watching(folder.driver)}\n`);
    await changeSince(before);
  }
}

export async function learn(place: string, options: LearnOptions): Promise<number> {
  const language = options.lang === undefined ? undefined : languageCalled(options.lang);
  const actions = (["once", "list", "hint", "solution"] as const).filter((name) => options[name]);
  if (actions.length > 1)
    throw new UserError(`--${actions[0]} and --${actions[1]} cannot be used together`);
  const named = options.lesson ?? options.step;
  const wanted = named === undefined ? undefined : lessonCalled(named);

  const folder = new Folder(place);
  const tutor = new Tutor(folder);
  if (language) folder.change({ language });
  const kept = wanted && folder.goTo(wanted);
  // Use standard error, because standard output may be redirected to a file.
  if (kept) console.error(tutor.words.kept(kept));
  if (options.list) list(folder);
  else if (options.hint) tutor.hint();
  else if (options.solution) process.stdout.write(solutionOf(folder.progress.lesson));
  else {
    await ensure(needsToBoot({}));
    if (!options.once && process.stdin.isTTY && process.stdout.isTTY)
      return markOnEachSave(folder, tutor);
    if (options.once || !wanted) return markOnce(folder, tutor);
    await tutor.present();
  }
  return 0;
}
