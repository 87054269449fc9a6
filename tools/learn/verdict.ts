// Marking a learner's driver against one step. It gives the first failure alone.
import type { Check, Exercise } from "../exercise/exercise.js";
import { type Explanation, explain } from "../marker/explain.js";
import { checker } from "../marker/marker.js";
import { type Play, type Trial, runTrial } from "../marker/trial.js";
import { ALL_WALKS, findingIn } from "../marker/walks.js";
import { releaseBuild } from "../pipeline/build.js";
import { type Step, steps } from "./course.js";

export interface Verdict {
  failure?: Explanation & { name: string; trial: Trial };
  /** What the driver logged in the step's last check, if all passed. */
  logged: string[];
  warnings: string[];
}

/** With `only`, that check takes the place of the step's. It throws if the driver does not build. */
export async function judge(
  exercise: Exercise,
  step: Step,
  source: string,
  { label, only }: { label?: string; only?: string } = {},
): Promise<Verdict> {
  const built = await checker(exercise, source, {}, label);
  const taught = steps.slice(0, steps.indexOf(step) + 1).flatMap(({ teaches }) => teaches);
  const excused = exercise.subjects.filter((name) => !taught.includes(name));
  const run = (play: Play): Promise<Trial> => runTrial({ exercise, built }, play, excused);
  const names = only ? [only] : step.checks;
  const checks = names.map((name) => exercise.checks.find((each) => each.name === name) as Check);
  try {
    // The walks are the longest, and a step's own checks come last: so they all start in reverse.
    const plays = [...checks, ...(step.walks && !only ? [ALL_WALKS] : [])];
    const trials = (await Promise.all(plays.toReversed().map(run))).toReversed();
    const failed = trials.find(({ passed }) => !passed);
    const { warnings } = built;
    if (!failed) return { logged: trials[checks.length - 1]?.logged ?? [], warnings };
    const { play } = failed;
    const trial = Array.isArray(play) ? (await findingIn(failed, run)).trial : failed;
    const name = Array.isArray(play) ? "a-walk-at-random" : play.name;
    return { failure: { ...explain(trial, built, source), name, trial }, logged: [], warnings };
  } finally {
    releaseBuild(built);
  }
}
