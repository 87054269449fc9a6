// A learner's folder: a student's folder for `receive`, with learn.json in place of the task.
import fs from "node:fs";
import path from "node:path";
import { DRIVER } from "../exercise/answer.js";
import { Exercise } from "../exercise/exercise.js";
import { studentFiles } from "../scaffold/exercise.js";
import { json, writeFolder } from "../scaffold/folder.js";
import { UserError, withFile } from "../support/errors.js";
import { writeOutput } from "../support/output.js";
import { readText } from "../support/text.js";
import { LANGUAGES, type Language, type Step, startOf, stepCalled, steps } from "./course.js";

const FORMAT = 1;
const PROGRESS = "learn.json";

export interface Progress {
  step: Step;
  /** The names of the steps that have passed. */
  done: string[];
  /** How many of the current step's hints have been shown. */
  hints: number;
  language: Language;
}

export class Folder {
  readonly driver: string;
  private readonly file: string;

  /** Makes the folder if it is new. */
  constructor(readonly place: string) {
    this.driver = path.join(place, DRIVER);
    this.file = path.join(place, PROGRESS);
    if (fs.existsSync(this.file)) return;
    const step = steps[0] as Step;
    const files = Object.entries(studentFiles(new Exercise())).filter(
      ([name]) => name !== "TASK.md" && name !== "TESTO.md",
    );
    writeFolder(place, {
      ...Object.fromEntries(files),
      [DRIVER]: startOf(step),
      [PROGRESS]: textOf({ step, done: [], hints: 0, language: "en" }),
    });
  }

  /** Read afresh each time, since another `nucleo learn` may have changed it. */
  get progress(): Progress {
    const damaged = (why: string): UserError =>
      new UserError(`${this.file} is damaged, as ${why}: mend it, or copy ce.ts to a new folder`);
    let stored;
    try {
      stored = JSON.parse(readText(this.file)) as Record<string, unknown> | null;
    } catch (error) {
      throw error instanceof SyntaxError ? damaged("it is not JSON") : error;
    }
    const { format, step, done = [], hints = 0, language = "en" } = stored ?? {};
    if (typeof format !== "number") throw damaged('it has no "format"');
    if (format !== FORMAT)
      throw new UserError(`${this.file} is of a format that is not known: it needs a newer nucleo`);
    if (!steps.some(({ name }) => name === step)) throw damaged('its "step" names no step');
    if (!Array.isArray(done)) throw damaged('its "done" is not a list');
    if (!LANGUAGES.includes(language as Language)) throw damaged('its "language" is not en or it');
    return {
      step: stepCalled(step as string),
      done: done.map(String),
      hints: Math.max(Math.floor(Number(hints)) || 0, 0),
      language: language as Language,
    };
  }

  change(changes: Partial<Progress>): void {
    writeOutput(this.file, textOf({ ...this.progress, ...changes }), true);
  }

  /** Makes the next step current, if there is one, and returns it. */
  pass(step: Step): Step | undefined {
    const next = steps[steps.indexOf(step) + 1];
    const done = [...new Set([...this.progress.done, step.name])];
    this.change({ done, ...(next && { step: next, hints: 0 }) });
    return next;
  }

  /** Gives ce.ts what the step starts from. Returns where the learner's own file is now. */
  goTo(step: Step): string | undefined {
    const { progress } = this;
    let kept: string | undefined;
    for (let count = 1; fs.existsSync(this.driver) && (!kept || fs.existsSync(kept)); count++)
      kept = path.join(this.place, `ce.${progress.step.name}-${count}.ts`);
    withFile("write", this.driver, () => {
      if (kept) fs.copyFileSync(this.driver, kept, fs.constants.COPYFILE_EXCL);
    });
    writeOutput(this.driver, startOf(step), true);
    this.change({ step, hints: 0 });
    return kept;
  }
}

const textOf = ({ step, ...rest }: Progress): string =>
  json({ format: FORMAT, step: step.name, ...rest });
