// Marks a learner's driver against one lesson, and returns only the first failure.
import type { Check, Exercise } from "../exercise/exercise.js";
import { type Explanation, explain } from "../marker/explain.js";
import { checker } from "../marker/marker.js";
import { type Play, type Trial, runTrial } from "../marker/trial.js";
import { ALL_WALKS, findingIn } from "../marker/walks.js";
import { releaseBuild } from "../pipeline/build.js";
import { type Lesson, lessons } from "./lessons.js";

export interface Verdict {
  failure?: Explanation & { name: string; trial: Trial };
  /** If all checks passed, what the driver logged during the last one. */
  logged: string[];
  warnings: string[];
}

/** With `only`, runs that check instead of the lesson's. Throws if the driver does not compile. */
export async function judge(
  exercise: Exercise,
  lesson: Lesson,
  source: string,
  { label, only }: { label?: string; only?: string } = {},
): Promise<Verdict> {
  const built = await checker(exercise, source, {}, label);
  const taught = lessons.slice(0, lessons.indexOf(lesson) + 1).flatMap(({ teaches }) => teaches);
  const excused = exercise.subjects.filter((name) => !taught.includes(name));
  const run = (play: Play): Promise<Trial> => runTrial({ exercise, built }, play, excused);
  const names = only ? [only] : lesson.checks;
  const checks = names.map((name) => exercise.checks.find((each) => each.name === name) as Check);
  try {
    // Start in reverse order: the random sequences take longest, and the lesson's own checks come
    // last.
    const plays = [...checks, ...(lesson.walks && !only ? [ALL_WALKS] : [])];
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
