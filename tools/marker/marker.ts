// Marks one answer: builds it with the exercise's checks, and gives a verdict on each.
import fs from "node:fs";
import path from "node:path";
import { DRIVER } from "../exercise/answer.js";
import { type Check, type Exercise, total } from "../exercise/exercise.js";
import { type Build, build, releaseBuild } from "../pipeline/build.js";
import type { BuildOptions } from "../pipeline/build_options.js";
import { cached, hash, release } from "../support/cache.js";
import { CompileError, withFile } from "../support/errors.js";
import { display } from "../support/paths.js";
import { Recorder } from "../trace/recorder.js";
import { type Failed, type Failure, groupByCause } from "./causes.js";
import { blamed, brokenIn, runAll } from "./excuses.js";
import { explain } from "./explain.js";
import { type Trial, bootCheck, runTrial } from "./trial.js";

export interface Verdict {
  name: string;
  passed: boolean;
  points: number;
  maxPoints: number;
  failure?: Failure;
}

export interface Result {
  passed: boolean;
  score: number;
  maxScore: number;
  /** Why the answer could not be run at all. */
  error?: string;
  checks: Verdict[];
}

/** Builds an answer with the checks. It is compiled alone, from a copy, whatever was beside it. */
export async function checker(
  exercise: Exercise,
  source: string,
  options: BuildOptions = {},
  label = DRIVER,
): Promise<Build> {
  const folder = await cached("objects", hash("answer", source), (draft) =>
    fs.promises.writeFile(path.join(draft, DRIVER), source),
  );
  const driver = path.join(folder, DRIVER);
  try {
    return await build(exercise.program, {
      ...options,
      driver,
      examiner: true,
      shape: exercise.shape,
    });
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    throw new CompileError(error.message.replaceAll(display(driver), () => label));
  } finally {
    release(folder);
  }
}

export interface Retrace {
  trial: Trial;
  file: string;
  title: string;
}

/** Runs trials again on a traced kernel, and writes the page of each. */
export async function writeTraces(
  exercise: Exercise,
  source: string,
  traces: Retrace[],
): Promise<void> {
  const built = await checker(exercise, source, { trace: true });
  for (const { trial, file, title } of traces) {
    const machine = await bootCheck({ exercise, built }, trial.play, trial.excused, true);
    const recorder = new Recorder(machine, { marking: true, shape: exercise.shape });
    await machine.exited;
    await recorder.write(file, title);
  }
  releaseBuild(built);
}

export interface MarkOptions {
  /** What to call the driver's file in a compile error. */
  label?: string;
  /** A folder for a trace of each failed check. */
  traces?: string;
}

/** `source` is the text of the student's driver. */
export async function mark(
  exercise: Exercise,
  source: string,
  { label, traces }: MarkOptions = {},
): Promise<Result> {
  const { maxScore } = exercise;
  const verdict = ({ name, points }: Check, passed: boolean, failure?: Failure): Verdict => ({
    name,
    passed,
    points: passed ? points : 0,
    maxPoints: points,
    ...(failure && { failure }),
  });
  let built: Build;
  try {
    built = await checker(exercise, source, {}, label);
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    // If the fault is in the exercise itself, this throws: it must not become a student's zero.
    releaseBuild(await checker(exercise, exercise.read(DRIVER), {}, exercise.file(DRIVER)));
    return {
      passed: false,
      score: 0,
      maxScore,
      error: error.message,
      checks: exercise.checks.map((check) => verdict(check, false)),
    };
  }

  const trials = await runAll(exercise.checks, (play, excused) =>
    runTrial({ exercise, built }, play, excused),
  );
  const broken = brokenIn(trials);
  const failed = [...trials]
    .filter(([, trial]) => !trial.passed)
    .map(([check, trial]): Failed => {
      const cause = blamed(check, trials);
      const requirement =
        (broken.has(cause) && exercise.requirements.get(cause)) || check.requirement;
      const { symptom, ...explanation } = explain(trial, built, source);
      return { check, trial, symptom, failure: { ...explanation, requirement } };
    });
  releaseBuild(built);
  groupByCause(failed);
  if (traces !== undefined && failed.length > 0) {
    withFile("write", traces, () => fs.mkdirSync(traces, { recursive: true }));
    const pages = failed.map(({ check, trial, failure }) => {
      const file = (failure.trace = path.join(traces, `${check.name}.html`));
      return { trial, file, title: `${check.name}: ${failure.happened}` };
    });
    await writeTraces(exercise, source, pages);
  }
  const checks = exercise.checks.map((check) => {
    const failure = failed.find((each) => each.check === check)?.failure;
    return verdict(check, !failure, failure);
  });
  return {
    passed: failed.length === 0,
    score: total(checks),
    maxScore,
    checks,
  };
}
