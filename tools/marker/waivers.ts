// Decides each check, so that one mistake costs points only once. If a check fails while it relies on
// a requirement that is broken, it runs again with that requirement waived.
import type { Check } from "../exercise/exercise.js";
import { type Failures, basicFirst, blame, suspectsIn } from "./blame.js";
import { shrink } from "./shrink.js";
import { ALL_WALKS, type Setting, type Trial, planFor, runTrial } from "./trial.js";

const MAX_ROUNDS = 4;

/** Returns the trial that decides each check, from the most basic check to the most advanced. */
export async function decide(setting: Setting): Promise<Map<Check, Trial>> {
  const { exercise } = setting;
  const trials = new Map<Check, Trial>();
  const runs = new Map<string, Promise<Trial>>();
  /** The checks that failed with nothing waived, and the requirements that each has relied on. */
  const reliedOn = new Map<Check, string[]>();
  /** Requirements that are broken, but that the exercise has no check for. */
  const untested = new Set<string>();

  const isUntested = (name: string): boolean => !exercise.subjects.includes(name);
  const isLong = ({ about }: Check): boolean => exercise.rolesOf(about).includes("@LongRun");
  const failures = (): Failures =>
    [...trials].flatMap(([check, trial]) => (trial.passed ? [] : { check, trial }));
  const broken = (): string[] =>
    [...new Set([...failures().map(({ check }) => check.about), ...untested])].sort();

  function run(plan: string[], waived: string[] = []): Promise<Trial> {
    const key = JSON.stringify([plan, waived]);
    if (!runs.has(key)) runs.set(key, runTrial(setting, plan, waived));
    return runs.get(key) as Promise<Trial>;
  }

  /** A broken requirement is no excuse if its own failures are blamed on the check's requirement. */
  function mayExcuse(name: string, { about }: Check): boolean {
    const all = failures();
    const own = all.filter(({ check }) => check.about === name);
    const blamed = own.map(({ trial }) => blame(trial, exercise, all, name));
    return name !== about && (own.length === 0 || blamed.some((each) => each !== about));
  }

  function rerun(check: Check): Promise<Trial> {
    const isExcuse = (name: string): boolean =>
      !!reliedOn.get(check)?.includes(name) && mayExcuse(name, check);
    return run(planFor(check), broken().filter(isExcuse));
  }

  /** If two checks could excuse each other, the more advanced one is excused. */
  async function waive(checks = [...reliedOn.keys()]): Promise<void> {
    for (let round = 0, changed = true; changed && round < MAX_ROUNDS; round++) {
      changed = false;
      for (const check of checks) {
        const names = trials.get(check)?.all("relies").flat() ?? [];
        reliedOn.get(check)?.push(...names.flatMap((name) => exercise.namesOf(name)));
      }
      // Each verdict depends on those before it, but most of the trials can be foreseen.
      await Promise.all(checks.map(rerun));
      for (const check of checks.toReversed()) {
        const last = trials.get(check) as Trial;
        for (const names of last.passed ? [] : suspectsIn(last, exercise))
          if (names.every(isUntested)) names.forEach((name) => untested.add(name));
        trials.set(check, await rerun(check));
        changed ||= trials.get(check) !== last;
      }
    }
  }

  /** True if the walks break another requirement. With `charge`, its last check then fails. */
  async function runWalks(waived: string[], charge: boolean): Promise<boolean> {
    const all = await run(ALL_WALKS, waived);
    if (all.passed) return false;
    const trial = await shrink(all, (plan) => run(plan, waived));
    const name = blame(trial, exercise, charge ? failures() : []);
    if (!name || broken().includes(name)) return false;
    const check = exercise.allChecks.findLast(({ about }) => about === name);
    if (!check) untested.add(name);
    else if (charge) {
      trials.set(check, trial);
      reliedOn.delete(check);
    }
    await waive();
    return true;
  }

  // Start the longest trials first, so that the others fill the time that these take.
  const checks = basicFirst(exercise);
  const plans = [ALL_WALKS, ...[...checks.filter(isLong), ...checks.toReversed()].map(planFor)];
  await Promise.all(plans.map((plan) => run(plan)));
  for (const check of checks) trials.set(check, await run(planFor(check)));
  for (const { check } of failures()) reliedOn.set(check, []);
  // Decide the long runs first, because races take many machines if those are broken.
  const failing = [...reliedOn.keys()];
  await waive(failing.slice(0, failing.findLastIndex(isLong) + 1));
  await waive();
  // A teacher may have deleted a requirement that a check relies on. The walks can still test it.
  if (failures().some(({ check }) => reliedOn.get(check)?.some(isUntested)))
    await runWalks([], false);
  for (let round = 0; round < MAX_ROUNDS && (await runWalks(broken(), true));) round++;
  return trials;
}
