// What the learner reads: a step, with its problem happening, and each verdict.
import path from "node:path";
import { sourceOf } from "../class/answers.js";
import { detailsOf, labelled, printable } from "../class/present.js";
import { writeTraces } from "../marker/marker.js";
import { CompileError } from "../support/errors.js";
import { type Step, exerciseOfCourse, startOf, steps, textOf } from "./course.js";
import type { Folder } from "./folder.js";
import { type Verdict, judge } from "./verdict.js";
import { WORDS } from "./words.js";

const TRACE = "trace.html";
const MAX_LOGGED = 4;

const say = (...paragraphs: string[]): void => console.log(`${paragraphs.join("\n\n")}\n`);

/** A first line, made a heading. */
const headed = (text: string): string => text.replace(/^.*/, (line) => `-- ${line} --`);

function failureText(failure: NonNullable<Verdict["failure"]>): string {
  const details = detailsOf(failure);
  return printable([`FAIL  ${failure.name}`, ...labelled(details)].join("\n"));
}

interface MarkOptions {
  /** A failure is not shown. */
  isQuiet?: boolean;
  beforeFailure?: () => Promise<void>;
}

export class Tutor {
  private readonly exercise = exerciseOfCourse();

  constructor(private readonly folder: Folder) {}

  get words(): (typeof WORDS)["en"] {
    return WORDS[this.folder.progress.language];
  }

  read(): string {
    const { driver } = this.folder;
    return sourceOf({ name: driver, label: driver, file: driver });
  }

  hint(): void {
    const { step, hints: given, language } = this.folder.progress;
    const { hints } = textOf(step, language);
    const number = Math.min(given + 1, hints.length);
    this.folder.change({ hints: number });
    const last = given >= hints.length - 1 ? [this.words.lastHint] : [];
    say(`${this.words.hint(number, hints.length)}: ${hints[number - 1]}`, ...last);
  }

  /** Shows the current step, with what goes wrong in the driver that it starts from. */
  async present(): Promise<void> {
    const { step, language } = this.folder.progress;
    const { title, problem, task } = textOf(step, language);
    const place = this.words.step(steps.indexOf(step) + 1, steps.length);
    say(
      `==== ${place} (${step.name}): ${title} ====`,
      problem,
      await this.problemOf(step),
      headed(task),
    );
  }

  /** Marks this text. If it passes, the next step becomes current. */
  async mark(source: string, { isQuiet, beforeFailure }: MarkOptions = {}): Promise<boolean> {
    const { step, language } = this.folder.progress;
    const { driver } = this.folder;
    const verdict = await judge(this.exercise, step, source, { label: driver }).catch(
      (error: unknown) => {
        if (error instanceof CompileError) return error;
        throw error;
      },
    );
    if (verdict instanceof CompileError || verdict.failure) {
      if (isQuiet) return false;
      await beforeFailure?.();
    }
    if (verdict instanceof CompileError) {
      say(printable(verdict.message));
      return false;
    }
    const { failure, logged, warnings } = verdict;
    for (const warning of warnings) say(printable(warning.replace(/^.*?ce\.ts/, () => driver)));
    if (failure) {
      console.log(failureText(failure));
      await this.trace(source, failure);
      return false;
    }
    const log = labelled(logged.slice(0, MAX_LOGGED).map((line) => ["log", printable(line)]));
    say(
      [`pass  ${step.name}: ${this.words.passed}`, ...log].join("\n"),
      headed(textOf(step, language).why),
    );
    if (!this.folder.pass(step)) say(this.words.finished(this.folder.place));
    return true;
  }

  private async trace(
    source: string,
    { name, happened, trial }: NonNullable<Verdict["failure"]>,
  ): Promise<void> {
    const file = path.join(this.folder.place, TRACE);
    await writeTraces(this.exercise, source, [{ trial, file, title: `${name}: ${happened}` }]);
    say(labelled([["trace", file]]).join());
  }

  private async problemOf(step: Step): Promise<string> {
    const { failure } = await judge(this.exercise, step, startOf(step), { only: step.shows });
    return failure ? failureText({ ...failure, state: [] }) : "";
  }
}
