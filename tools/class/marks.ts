// Marks one submission: chooses the exercise and the file that is the answer, and runs the marker.
import fs from "node:fs";
import { DEFAULT_EXERCISE, DRIVER } from "../exercise/answer.js";
import { Exercise, builtInNames } from "../exercise/exercise.js";
import { type Result, mark } from "../marker/marker.js";
import { UserError } from "../support/errors.js";
import { inPackage } from "../support/paths.js";
import { isCopy, isUntouched } from "./copies.js";
import type { Candidate, Submission } from "./submissions.js";
import type { Student } from "./student_names.js";

export interface Marks extends Omit<Result, "score">, Student {
  folder: string;
  exercise: string;
  /** Null if the submission could not be marked. `error` then says why, and `checks` is empty. */
  score: number | null;
  /** Something that the teacher should look at. */
  note?: string;
}

/**
 * Without --exercise, chooses the exercise that most of the folders name. The whole class is marked
 * as one exercise, and a folder can name only a built-in one, so a student cannot choose the
 * checks.
 */
export function exerciseOf(submissions: Submission[]): Exercise {
  const votes = new Map<string, number>();
  for (const { manifest } of submissions) {
    const name = manifest ? `${manifest.exercise}${manifest.custom ? "/" : ""}` : undefined;
    if (name) votes.set(name, (votes.get(name) ?? 0) + 1);
  }
  const [[name, count] = [DEFAULT_EXERCISE, 0], second] = [...votes].sort((a, b) => b[1] - a[1]);
  const answers = submissions.filter(({ candidates }) => candidates.length > 0).length;
  // A file submitted alone names no exercise, so a single folder must not decide for many such
  // files.
  if (second?.[1] === count || (name !== DEFAULT_EXERCISE && count * 2 <= answers))
    throw new UserError("these folders do not agree on their exercise: name it with --exercise");
  if (!builtInNames().includes(name))
    throw new UserError(
      `this is an answer to ${name.replace("/", "")}, a teacher's own exercise, which only its teacher can mark: give its folder with --exercise`,
    );
  return Exercise.find(name);
}

function answerIn(
  { folder, candidates, error }: Submission,
  exercise: Exercise,
): Candidate | string {
  if (error) return error;
  const written = candidates.filter(({ source }) => source.trim());
  const worked = written.filter(({ source }) => !isUntouched(source, exercise.skeleton));
  const [answer, other] = worked.length > 0 ? worked : written.slice(0, 1);
  if (other)
    return `there is more than one candidate: ${worked.map(({ label }) => label).join(" and ")}`;
  if (answer) return answer;
  return candidates[0]
    ? `${candidates[0].label} is empty`
    : `there is no such file as ${DRIVER} in ${folder}`;
}

function copyNote(source: string, exercise: Exercise): string | undefined {
  const originals = {
    "the model answer": exercise.read(DRIVER),
    "the kernel's own driver": fs.readFileSync(inPackage("kernel/io/drivers/ce/ce.ts"), "utf8"),
  };
  const found = Object.entries(originals).find(([, original]) =>
    isCopy(source, original, exercise.skeleton),
  );
  return found && `this is a copy of ${found[0]}`;
}

export async function markSubmission(
  submission: Submission,
  exercise: Exercise,
  traces?: string,
): Promise<Marks> {
  const { folder, name, id } = submission;
  const who = { exercise: exercise.name, ...(name && { name }), ...(id && { id }) };
  const answer = answerIn(submission, exercise);
  if (typeof answer === "string") {
    const { maxScore } = exercise;
    return { folder, passed: false, score: null, maxScore, error: answer, checks: [], ...who };
  }
  const note = copyNote(answer.source, exercise);
  const result = await mark(exercise, answer.source, { label: answer.label, traces });
  return { folder, ...result, ...who, ...(note && { note }) };
}
