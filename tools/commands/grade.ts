// `nucleo grade`: marks one answer or a whole class, and writes the reports.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { GradeBook, type Outputs } from "../class/grade_book.js";
import { type Submission, findSubmissions } from "../class/submissions.js";
import { exerciseOf, markSubmission } from "../class/marks.js";
import { clearOldTraces } from "../class/old_pages.js";
import { printable } from "../class/reports.js";
import { Exercise } from "../exercise/exercise.js";
import { needsToBoot } from "../harness/boot.js";
import { languageCalled, translator } from "../i18n/translate.js";
import { ceQemu } from "../qemu/build.js";
import { UserError, withFile } from "../support/errors.js";
import { ensure } from "../support/host_requirements.js";
import { checkOutput } from "../support/output.js";
import { Pool } from "../support/pool.js";
import { note } from "../support/progress.js";
import { exit, statusOfSignal } from "./streams.js";
import { SIGNALS } from "./terminal.js";

/** Marking one student may take two compiler processes, of about 300 MiB each. */
const MAX_STUDENTS_AT_ONCE = 4;

export interface GradeOptions extends Outputs {
  exercise?: string;
  trace?: string;
  lang?: string;
}

function checkOutputs({ json, csv, xlsx, feedback }: GradeOptions): void {
  if (json && csv === true) throw new UserError("with --json, --csv needs a file");
  for (const [kind, file] of Object.entries({ csv, xlsx })) {
    if (typeof file !== "string") continue;
    // If the file name was forgotten, the option would take the first student's answer as its
    // output.
    if (!file.toLowerCase().endsWith(`.${kind}`))
      throw new UserError(`the file for --${kind} must end in .${kind}, and ${file} does not`);
    checkOutput(file, true);
  }
  if (feedback !== undefined)
    withFile("write", feedback, () => fs.mkdirSync(feedback, { recursive: true }));
}

export async function grade(paths: string[], options: GradeOptions): Promise<number> {
  const language = languageCalled(options.lang ?? "en");
  const chosen = options.exercise === undefined ? undefined : Exercise.find(options.exercise);
  let book: GradeBook | undefined;
  const close = async (): Promise<void> => {
    const closing = book;
    book = undefined;
    await closing?.close();
  };
  for (const signal of SIGNALS)
    process.on(signal, () => void close().finally(() => exit(statusOfSignal(signal))));
  const submissions = await findSubmissions(paths);
  const exercise = chosen ?? exerciseOf(submissions);
  for (const warning of exercise.warnings) note(`warning: ${warning}`);
  const say = translator(language, exercise.folder);
  checkOutputs(options);
  await ensure(needsToBoot({}));
  await ceQemu();

  if (options.trace) clearOldTraces(options.trace, exercise);
  book = new GradeBook(submissions, exercise, options, say);
  note(
    printable(
      `marking ${submissions.length === 1 ? submissions[0]?.folder : `${submissions.length} submissions`} as the exercise ${exercise.name}`,
    ),
  );
  const students = new Pool(Math.min(os.availableParallelism(), MAX_STUDENTS_AT_ONCE));
  const markOne = async (submission: Submission, index: number): Promise<boolean> => {
    const own =
      submissions.length === 1
        ? ""
        : `${index + 1}-${path.basename(path.resolve(submission.folder))}`;
    const marks = await markSubmission(
      submission,
      submissions,
      exercise,
      options.trace && path.join(options.trace, own),
    );
    await book?.add(index, marks);
    return marks.passed;
  };
  const passes = await Promise.all(
    submissions.map((each, index) => students.run(() => markOne(each, index))),
  ).finally(close);
  return passes.every(Boolean) ? 0 : 1;
}
