// Marks one answer: builds it with the exercise's checks, and gives a verdict on each.
import fs from "node:fs";
import path from "node:path";
import { DRIVER } from "../exercise/answer.js";
import { type Check, type Exercise, type Requirement, total } from "../exercise/exercise.js";
import { type Build, build, releaseBuild } from "../pipeline/build.js";
import type { BuildOptions } from "../pipeline/build_options.js";
import { cached, hash, release } from "../support/cache.js";
import { CompileError, withFile } from "../support/errors.js";
import { display } from "../support/paths.js";
import { Recorder } from "../trace/recorder.js";
import { groupByCause } from "./blame.js";
import { type Explanation, type Finding, explain } from "./explain.js";
import { type Setting, type Trial, bootPlan } from "./trial.js";
import { decide } from "./waivers.js";

export interface Failure extends Explanation {
  /** The sentence of the task that was broken. */
  requirement: Requirement;
  /** The check that failed for the same cause, and that a report explains in this one's place. */
  sameAs?: string;
  trace?: string;
}

export interface Verdict {
  name: string;
  passed: boolean;
  points: number;
  maxPoints: number;
  failure?: Failure;
}

export interface Cause extends Finding {
  requirement: Requirement;
  /** Other mistakes that the machine's state showed after `init`. */
  also: Finding[];
  /** The check that shows the cause, the others that it blocks, and the points of them all. */
  check: string;
  blocked: string[];
  points: number;
}

export interface Result {
  passed: boolean;
  score: number;
  maxScore: number;
  /** Why the answer could not be run at all. */
  error?: string;
  checks: Verdict[];
  /** If any check failed, the causes. The first is the likeliest to be the root of the others. */
  causes?: Cause[];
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
    const { program, device, shape } = exercise;
    return await build(program, { ...options, driver, device, shape, examiner: true });
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    throw new CompileError(error.message.replaceAll(display(driver), () => label));
  } finally {
    release(folder);
  }
}

/** Runs trials again on a traced kernel, and writes the page of each. */
export async function writeTraces(
  exercise: Exercise,
  source: string,
  traces: { trial: Trial; file: string; title: string }[],
): Promise<void> {
  const built = await checker(exercise, source, { trace: true });
  for (const { trial, file, title } of traces) {
    const machine = await bootPlan({ exercise, built }, trial.plan, true);
    const recorder = new Recorder(machine, { marking: true, shape: built.shape });
    await machine.exited;
    await recorder.write(file, title);
  }
  releaseBuild(built);
}

function verdict({ name, points }: Check, passed: boolean, failure?: Failure): Verdict {
  const marks = { points: passed ? points : 0, maxPoints: points };
  return { name, passed, ...marks, ...(failure && { failure }) };
}

/** Marks an answer that has been built. Also returns the trial that decided each check. */
export async function markBuild(
  setting: Setting,
  source: string,
): Promise<[Result, Map<Check, Trial>]> {
  const { exercise, built } = setting;
  const trials = await decide(setting);
  const failed = [...trials]
    .filter(([{ about }, { passed }]) => !passed && exercise.requirements.has(about))
    .map(([check, trial]) => ({ check, trial, ...explain(trial, built, source) }));
  const failures = new Map<Check, Failure>();
  const causes = groupByCause(failed, exercise).map(({ requirement: name, members }): Cause => {
    const requirement = exercise.requirements.get(name) as Requirement;
    const [check = "", ...blocked] = members.map((each) => each.check.name);
    for (const [index, { check: its, explanation }] of members.entries())
      failures.set(its, { ...explanation, requirement, ...(index > 0 && { sameAs: check }) });
    const [finding = { text: "" }, ...also] = members[0]?.findings ?? [];
    const points = total(members.map((each) => each.check));
    return { ...finding, requirement, also, check, blocked, points };
  });
  const checks = exercise.checks.map((each) =>
    verdict(each, !failures.has(each), failures.get(each)),
  );
  const [passed, score, maxScore] = [failed.length === 0, total(checks), exercise.maxScore];
  return [{ passed, score, maxScore, checks, ...(!passed && { causes }) }, trials];
}

/**
 * `source` is the text of the student's driver, and `label` is its name in a compile error. `traces` is
 * a folder for a trace of each failed check.
 */
export async function mark(
  exercise: Exercise,
  source: string,
  { label, traces }: { label?: string; traces?: string } = {},
): Promise<Result> {
  let built: Build;
  try {
    built = await checker(exercise, source, {}, label);
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    // If the fault is in the exercise itself, this throws: it must not become a student's zero.
    releaseBuild(await checker(exercise, exercise.read(DRIVER), {}, exercise.file(DRIVER)));
    const checks = exercise.checks.map((check) => verdict(check, false));
    return { passed: false, score: 0, maxScore: exercise.maxScore, error: error.message, checks };
  }

  const [result, trials] = await markBuild({ exercise, built }, source);
  releaseBuild(built);
  if (traces === undefined || result.passed) return result;
  withFile("write", traces, () => fs.mkdirSync(traces, { recursive: true }));
  const pages = [...trials].flatMap(([{ name }, trial]) => {
    const failure = result.checks.find((each) => each.name === name)?.failure;
    if (!failure) return [];
    failure.trace = path.join(traces, `${name}.html`);
    return { trial, file: failure.trace, title: `${name}: ${failure.happened}` };
  });
  await writeTraces(exercise, source, pages);
  return result;
}
