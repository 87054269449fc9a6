// Marks one submission: chooses the exercise and the file that is the answer, and runs the marker.
import { DEFAULT_EXERCISE, DRIVER } from "../exercise/answer.js";
import { Exercise, builtInNames } from "../exercise/exercise.js";
import { type Result, mark } from "../marker/marker.js";
import { UserError } from "../support/errors.js";
import { isUntouched } from "./copies.js";
import { copyNote, duplicateNote, wrongExerciseNote } from "./notes.js";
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

function identityOf(
  { name, id }: Submission,
  exercise: Exercise,
): Pick<Marks, "exercise" | "name" | "id"> {
  return { exercise: exercise.name, ...(name && { name }), ...(id && { id }) };
}

export function unmarked(submission: Submission, exercise: Exercise, error: string): Marks {
  const { folder } = submission;
  const { maxScore } = exercise;
  return {
    folder,
    passed: false,
    score: null,
    maxScore,
    error,
    checks: [],
    ...identityOf(submission, exercise),
  };
}

/** `all` has the whole class. `traces` is a folder for the trace pages of failed checks. */
export async function markSubmission(
  submission: Submission,
  all: Submission[],
  exercise: Exercise,
  traces?: string,
): Promise<Marks> {
  const answer = answerIn(submission, exercise);
  const notes = [
    wrongExerciseNote(submission, exercise),
    duplicateNote(submission, all),
    typeof answer !== "string" && copyNote(answer.source, exercise),
  ].filter(Boolean);
  const note = notes.length > 0 && { note: notes.join("; ") };
  if (typeof answer === "string") return { ...unmarked(submission, exercise, answer), ...note };
  const result = await mark(exercise, answer.source, { label: answer.label, traces });
  return { folder: submission.folder, ...result, ...identityOf(submission, exercise), ...note };
}
