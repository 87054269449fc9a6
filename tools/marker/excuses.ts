// Makes one mistake cost points only once. If a check fails while it relies on a requirement that
// another check has found broken, it is run again with that requirement waived.
import type { Check } from "../exercise/exercise.js";
import { type Play, type Trial, linesOf } from "./trial.js";
import { ALL_WALKS, type Finding, findingIn } from "./walks.js";

const MAX_ROUNDS = 4;

type Run = (play: Play, excused: string[]) => Promise<Trial>;

const namedBy = (trial: Trial | undefined): string | undefined =>
  linesOf(trial?.story ?? [], "breaks").at(-1);

/** The requirement that a failure is put down to: another than its own only if that fails too. */
export function blamed(check: Check, trials: Map<Check, Trial>): string {
  const trial = trials.get(check);
  // A walk has been put down to this check already.
  const named = trial?.play === check ? namedBy(trial) : undefined;
  const failsToo = [...trials].some(([other, { passed }]) => !passed && other.about === named);
  return failsToo && named ? named : check.about;
}

/** The requirements whose own checks have failed, and have blamed no other. */
export const brokenIn = (trials: Map<Check, Trial>): Set<string> =>
  new Set(
    [...trials]
      .filter(([check, { passed }]) => !passed && blamed(check, trials) === check.about)
      .map(([check]) => check.about),
  );

/** Runs each play once for each list of excuses. */
function remembering(run: Run): Run {
  const runs = new Map<string, Promise<Trial>>();
  return (play, excused) => {
    const key = JSON.stringify([Array.isArray(play) ? play : play.name, excused]);
    const trial = runs.get(key) ?? run(play, excused);
    runs.set(key, trial);
    return trial;
  };
}

const lastAbout = (trials: Map<Check, Trial>, name: string | undefined): Check | undefined =>
  [...trials.keys()].findLast(({ about }) => about === name);

/** The requirement that a walk has broken, as far as it can be told from those that are known to be. */
function culprit({ trial, needs }: Finding, trials: Map<Check, Trial>): string | undefined {
  const failed = [...trials.values()].filter(({ passed }) => !passed);
  const named = namedBy(trial);
  const isSubject = (name: string | undefined): boolean => !!lastAbout(trials, name);
  // With no move of its own to show for it, it may be the fault that another check has found.
  const isBlamed = (other: Trial): boolean =>
    namedBy(other) === named && other.reliedOn.includes(named ?? "");
  if (failed.length > 0) return needs ?? (failed.some(isBlamed) ? named : undefined);
  const together = linesOf(trial.story, "together").length > 0 ? "mutex" : undefined;
  return [needs, named, together, "order"].find(isSubject) ?? [...trials.keys()].at(-1)?.about;
}

/**
 * A walk that fails is charged to the last check of the requirement that it broke. Checks that failed
 * while counting on that are then run again without it.
 */
async function chargeWalks(trials: Map<Check, Trial>, run: Run): Promise<void> {
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const failing = [...trials].filter(([, { passed }]) => !passed);
    const excused = [...new Set(failing.map(([{ about }]) => about))].sort();
    const all = await run(ALL_WALKS, excused);
    if (all.passed) return;
    const finding = await findingIn(all, (play) => run(play, excused));
    const owner = lastAbout(trials, culprit(finding, trials));
    if (!owner || excused.includes(owner.about)) return;
    trials.set(owner, finding.trial);
    for (const [check, { play, reliedOn, excused: own }] of failing) {
      if (play !== check || !reliedOn.includes(owner.about)) continue;
      const without = await run(check, [...own, owner.about].sort());
      if (without.passed) trials.set(check, without);
    }
  }
}

/** The trial that decides each check. */
export async function runAll(checks: Check[], run: Run): Promise<Map<Check, Trial>> {
  const runOnce = remembering(run);
  // They take long, and most answers need them with no excuse.
  const [, trials] = await Promise.all([runOnce(ALL_WALKS, []), runWithExcuses(checks, runOnce)]);
  await chargeWalks(trials, runOnce);
  return trials;
}

async function runWithExcuses(checks: Check[], runOnce: Run): Promise<Map<Check, Trial>> {
  // The long run goes first, so that the others fill the time that it takes.
  const longestFirst = checks.toSorted(
    (a, b) => Number(b.about === "order") - Number(a.about === "order"),
  );
  await Promise.all(longestFirst.map((check) => runOnce(check, [])));
  const trials = new Map<Check, Trial>();
  const reliedOn = new Map<Check, string[]>();
  for (const check of checks) trials.set(check, await runOnce(check, []));
  const suspects = checks.filter((check) => !trials.get(check)?.passed);

  const excusesFor = (check: Check): string[] => {
    const known = [...(reliedOn.get(check) ?? []), ...(trials.get(check)?.reliedOn ?? [])];
    reliedOn.set(check, known);
    return [...brokenIn(trials)]
      .filter((name) => name !== check.about && known.includes(name))
      .sort();
  };
  for (let round = 0, changed = true; changed && round < MAX_ROUNDS; round++) {
    changed = false;
    // Later checks build on earlier ones, so where two could excuse each other the later goes free.
    for (const check of suspects.toReversed()) {
      const trial = await runOnce(check, excusesFor(check));
      changed ||= trial !== trials.get(check);
      trials.set(check, trial);
    }
  }
  return trials;
}
