// Groups failed checks that have the same cause, so that the cause is explained only once.
import type { Check, Requirement } from "../exercise/exercise.js";
import type { Explanation } from "./explain.js";
import type { Trial } from "./trial.js";

export interface Failure extends Explanation {
  /** The sentence of the task that was broken. */
  requirement: Requirement;
  /** The check that failed for the same cause, and that a report explains in this one's place. */
  sameAs?: string;
  trace?: string;
}

export interface Failed {
  check: Check;
  trial: Trial;
  failure: Failure;
  /** Equal in failures that look alike. */
  symptom: string;
}

export function groupByCause(failed: Failed[]): void {
  const blamesOwn = ({ check, failure }: Failed): boolean =>
    check.requirement === failure.requirement;
  const leaders: Failed[] = [];
  for (const entry of [...failed.filter(blamesOwn), ...failed.filter((each) => !blamesOwn(each))]) {
    const { failure, symptom } = entry;
    const leader = leaders.find(
      (other) => other.failure.requirement === failure.requirement || other.symptom === symptom,
    );
    if (!leader) leaders.push(entry);
    else
      Object.assign(failure, {
        sameAs: leader.check.name,
        requirement: leader.failure.requirement,
      });
  }
}
