// nucleo learn
import readline from "node:readline";
import { needsToBoot } from "../harness/boot.js";
import {
  LANGUAGES,
  type Language,
  solutionOf,
  stepCalled,
  steps,
  textOf,
} from "../learn/course.js";
import { Folder } from "../learn/folder.js";
import { Tutor } from "../learn/tutor.js";
import { warmUp } from "../pipeline/compilers.js";
import { UserError, report } from "../support/errors.js";
import { ensure } from "../support/needs.js";
import { changeSince, snapshotOf } from "./changes.js";
import { exit } from "./streams.js";
import { exitOnSignals } from "./terminal.js";

export interface LearnOptions {
  once?: boolean;
  list?: boolean;
  hint?: boolean;
  solution?: boolean;
  step?: string;
  lang?: string;
}

function list({ progress: { step: current, done, language } }: Folder): void {
  for (const step of steps) {
    const state = done.includes(step.name) ? "done" : step === current ? "now" : "later";
    console.log(`${step.name.padEnd(10)} ${state.padEnd(6)} ${textOf(step, language).title}`);
  }
}

/** The step is shown only if it has not passed, so that a pass comes as quickly as it can. */
async function markOnce(folder: Folder, tutor: Tutor): Promise<number> {
  const { step, language } = folder.progress;
  const passed = await tutor.mark(tutor.read(), { beforeFailure: () => tutor.present() });
  const next = folder.progress.step;
  if (!passed) console.log(tutor.words.again(folder.driver));
  else if (next !== step) console.log(tutor.words.next(textOf(next, language).title));
  return passed ? 0 : 1;
}

function listen(tutor: Tutor): void {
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

/** Marks at each save, until the last step has passed. */
async function follow(folder: Folder, tutor: Tutor): Promise<number> {
  exitOnSignals();
  listen(tutor);
  for (let shown; ;) {
    const { step } = folder.progress;
    const isNew = step !== shown;
    if (isNew) await tutor.present();
    shown = step;
    const before = snapshotOf([folder.driver]);
    try {
      // A file that has not been touched since the step was shown has nothing to be told yet.
      const passed = await tutor.mark(tutor.read(), { isQuiet: isNew });
      if (passed && folder.progress.step === step) return 0;
      if (passed) continue;
    } catch (error) {
      // An editor may have taken the file away for a moment.
      if (!(error instanceof UserError)) throw error;
      report(error);
    }
    await warmUp();
    console.log(`${tutor.words.watching(folder.driver)}\n`);
    await changeSince(before);
  }
}

export async function learn(place: string, options: LearnOptions): Promise<number> {
  const language = options.lang as Language | undefined;
  if (language !== undefined && !LANGUAGES.includes(language))
    throw new UserError(`--lang takes ${LANGUAGES.join(" or ")}, and not ${language}`);
  const actions = (["once", "list", "hint", "solution"] as const).filter((name) => options[name]);
  if (actions.length > 1)
    throw new UserError(`--${actions[0]} and --${actions[1]} cannot be used together`);
  const wanted = options.step === undefined ? undefined : stepCalled(options.step);

  const folder = new Folder(place);
  const tutor = new Tutor(folder);
  if (language) folder.change({ language });
  const kept = wanted && folder.goTo(wanted);
  // Standard output may be going to a file.
  if (kept) console.error(tutor.words.kept(kept));
  if (options.list) list(folder);
  else if (options.hint) tutor.hint();
  else if (options.solution) process.stdout.write(solutionOf(folder.progress.step));
  else {
    await ensure(needsToBoot({}));
    if (!options.once && process.stdin.isTTY && process.stdout.isTTY) return follow(folder, tutor);
    if (options.once || !wanted) return markOnce(folder, tutor);
    await tutor.present();
  }
  return 0;
}
