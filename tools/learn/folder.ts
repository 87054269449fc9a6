// Creates and updates a learner's folder. It is a student's folder for `receive`, with learn.json
// instead of the task.
import fs from "node:fs";
import path from "node:path";
import { z } from "zod";
import { DRIVER } from "../exercise/answer.js";
import { Exercise } from "../exercise/exercise.js";
import { LANGUAGES, type Language } from "../i18n/translate.js";
import { studentFiles } from "../scaffold/exercise.js";
import { json, writeFolder } from "../scaffold/folder.js";
import { UserError, withFile } from "../support/errors.js";
import { readJsonFile } from "../support/json_file.js";
import { writeOutput } from "../support/output.js";
import { type Lesson, startOf, lessonCalled, lessons } from "./lessons.js";

const FORMAT = 1;
const PROGRESS = "learn.json";

export interface Progress {
  lesson: Lesson;
  /** The names of the lessons that have been passed. */
  done: string[];
  /** How many of the current lesson's hints have been shown. */
  hints: number;
  language: Language;
}

/** The contents of learn.json. `step` is the name of the current lesson. */
const PROGRESS_FILE = z.object(
  {
    format: z.number("must be a number").refine((format) => format === FORMAT, {
      error: "is a format that this release does not know: it needs a newer nucleo",
    }),
    step: z.enum(
      lessons.map(({ name }) => name),
      "must be the name of a lesson",
    ),
    done: z.array(z.coerce.string(), "must be a list of lessons").default([]),
    hints: z.coerce.number().min(0).transform(Math.floor).catch(0),
    language: z.enum(LANGUAGES, `must be ${LANGUAGES.join(" or ")}`).default("en"),
  },
  "it must hold an object",
);

export class Folder {
  readonly driver: string;
  private readonly file: string;

  /** Creates the folder, or completes one that has lost learn.json. An existing ce.ts is kept. */
  constructor(readonly place: string) {
    this.driver = path.join(place, DRIVER);
    this.file = path.join(place, PROGRESS);
    if (fs.existsSync(this.file)) return;
    const has = (name: string): boolean => fs.existsSync(path.join(place, name));
    if (has("TASK.md"))
      throw new UserError(`${place} is an exercise's folder: choose a new folder`);
    const lesson = lessons[0] as Lesson;
    const files = Object.entries({
      ...studentFiles(new Exercise()),
      [DRIVER]: startOf(lesson),
      [PROGRESS]: textOf({ lesson, done: [], hints: 0, language: "en" }),
    }).filter(([name]) => name !== "TASK.md" && name !== "TESTO.md" && !(has(DRIVER) && has(name)));
    writeFolder(place, Object.fromEntries(files));
  }

  /** Read from the file each time, because another `nucleo learn` may have changed it. */
  get progress(): Progress {
    try {
      const { step, done, hints, language } = readJsonFile(this.file, PROGRESS_FILE);
      return { lesson: lessonCalled(step), done, hints, language };
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      throw new UserError(
        `${error.message}\nIf you delete that file, you keep your ${DRIVER} and start again from the first lesson.`,
      );
    }
  }

  change(changes: Partial<Progress>): void {
    writeOutput(this.file, textOf({ ...this.progress, ...changes }), true);
  }

  /** Records a pass, and moves to the next lesson. Returns that lesson, if there is one. */
  pass(lesson: Lesson): Lesson | undefined {
    const next = lessons[lessons.indexOf(lesson) + 1];
    const done = [...new Set([...this.progress.done, lesson.name])];
    this.change({ done, ...(next && { lesson: next, hints: 0 }) });
    return next;
  }

  /**
   * Replaces ce.ts with the lesson's starting point. Returns the path of the copy of the learner's
   * own file.
   */
  goTo(lesson: Lesson): string | undefined {
    const { progress } = this;
    let kept: string | undefined;
    for (let count = 1; fs.existsSync(this.driver) && (!kept || fs.existsSync(kept)); count++)
      kept = path.join(this.place, `ce.${progress.lesson.name}-${count}.ts`);
    withFile("write", this.driver, () => {
      if (kept) fs.copyFileSync(this.driver, kept, fs.constants.COPYFILE_EXCL);
    });
    writeOutput(this.driver, startOf(lesson), true);
    this.change({ lesson, hints: 0 });
    return kept;
  }
}

const textOf = ({ lesson, ...rest }: Progress): string =>
  json({ format: FORMAT, step: lesson.name, ...rest });
