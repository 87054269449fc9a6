// `nucleo grade`: marks one answer or a whole class, and writes the reports.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { CLASS_PAGE, classPage, pageName, studentPage } from "../class/feedback.js";
import { type Submission, type Submissions, findSubmissions } from "../class/submissions.js";
import { type Marks, exerciseOf, markSubmission } from "../class/marks.js";
import { csv, printable, report, workbook } from "../class/reports.js";
import { Exercise } from "../exercise/exercise.js";
import { needsToBoot } from "../harness/boot.js";
import { ceQemu } from "../qemu/build.js";
import { UserError, withFile } from "../support/errors.js";
import { ensure } from "../support/host_requirements.js";
import { checkOutput, writeOutput } from "../support/output.js";
import { Pool } from "../support/pool.js";
import { note } from "../support/progress.js";
import { exit, statusOfSignal } from "./streams.js";
import { SIGNALS } from "./terminal.js";

/** Marking one student may take two compiler processes, of about 300 MiB each. */
const MAX_STUDENTS_AT_ONCE = 4;

export interface GradeOptions {
  exercise?: string;
  json?: boolean;
  csv?: string | true;
  xlsx?: string;
  trace?: string;
  feedback?: string;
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

/**
 * Collects the marks. The output files are rewritten after each student, so an interruption loses
 * no finished mark.
 */
class GradeBook {
  private readonly all: (Marks | undefined)[];
  private shown = 0;
  /** Writing the workbook is asynchronous, so each write waits for the previous one. */
  private written = Promise.resolve();

  constructor(
    private readonly submissions: Submissions,
    private readonly exercise: Exercise,
    private readonly options: GradeOptions,
  ) {
    this.all = Array<undefined>(submissions.length).fill(undefined);
  }

  get finished(): Marks[] {
    return this.all.filter((marks) => marks !== undefined);
  }

  add(index: number, marks: Marks): Promise<void> {
    const { csv: sheet, xlsx, feedback } = this.options;
    this.all[index] = marks;
    if (typeof sheet === "string") writeOutput(sheet, csv(this.finished, this.exercise), true);
    if (feedback !== undefined) {
      writeOutput(
        path.join(feedback, pageName(marks, index)),
        studentPage(marks, this.exercise),
        true,
      );
      writeOutput(
        path.join(feedback, CLASS_PAGE),
        classPage(this.all, this.exercise, this.submissions.skipped),
        true,
      );
    }
    if (this.all.length > 1)
      note(printable(`marked ${this.finished.length} of ${this.all.length}: ${marks.folder}`));
    while (this.all[this.shown]) this.show(this.all[this.shown++]);
    if (xlsx !== undefined)
      this.written = this.written.then(async () =>
        writeOutput(xlsx, await workbook(this.finished, this.exercise), true),
      );
    return this.written;
  }

  close(): Promise<void> {
    this.printSummary();
    return this.written;
  }

  private printSummary(): void {
    const { finished, options } = this;
    this.all.slice(this.shown).forEach((marks) => this.show(marks));
    if (options.json)
      console.log(
        JSON.stringify(this.all.length === 1 ? (finished[0] ?? null) : finished, null, 2),
      );
    if (options.csv === true) process.stdout.write(csv(finished, this.exercise));
    const list = (heading: string, lines: string[]): unknown =>
      lines.length > 0 && note(printable([`${heading}:`, ...lines].join("\n  ")));
    list(
      "skipped",
      this.submissions.skipped.map(({ label, reason }) => `${label}: ${reason}`),
    );
    if (this.all.length === 1) return;
    list(
      "to review",
      finished.flatMap(({ folder, note }) => (note ? `${folder}: ${note}` : [])),
    );
    list(
      "not marked",
      finished.flatMap(({ folder, score, error }) => (score === null ? `${folder}: ${error}` : [])),
    );
    if (finished.length < this.all.length)
      note(`stopped after ${finished.length} of ${this.all.length}, whose marks are kept`);
  }

  private show(marks: Marks | undefined): void {
    if (marks && !this.options.json && this.options.csv !== true) console.log(report(marks));
  }
}

export async function grade(paths: string[], options: GradeOptions): Promise<number> {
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
  checkOutputs(options);
  await ensure(needsToBoot({}));
  await ceQemu();

  book = new GradeBook(submissions, exercise, options);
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
