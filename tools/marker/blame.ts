// Decides which requirement a failed trial has broken, and groups failures that have the same cause.
// It uses only the kinds of the records and the roles in them, and never their wording.
import { type Check, type Exercise, total } from "../exercise/exercise.js";
import { rankOf } from "../exercise/roles.js";
import { type Evidence, mistakesIn, outcomeOf } from "./explain.js";
import type { Trial } from "./trial.js";

/** The checks in an order that does not depend on how the exercise names or orders its requirements. */
export function basicFirst(exercise: Exercise): Check[] {
  const checks = exercise.allChecks;
  const rank = ({ about }: Check): number => rankOf(exercise.rolesOf(about));
  const key = ({ about }: Check): string => checks.find((each) => each.about === about)?.name ?? "";
  return checks.toSorted((a, b) => rank(a) - rank(b) || key(a).localeCompare(key(b), "en"));
}

type Name = string | undefined;

/** The role that a hang or a panic points to. */
function roleOfCrash(trial: Trial): Name {
  const outcome = outcomeOf(trial);
  if (outcome === "spins") return "@Sleeping";
  return outcome === "handlerSpins" || outcome === "handlerPanics" ? "@Batches" : undefined;
}

/** The requirements to which a failure points. Each entry has the names for one piece of evidence. */
export function suspectsIn(trial: Trial, exercise: Exercise): string[][] {
  const [noted, named] = [mistakesIn(trial)[0]?.role, trial.last("failed")?.[0]];
  const names = [noted, named, roleOfCrash(trial), trial.last("race")?.[0]];
  return names.flatMap((name) => (name ? [exercise.namesOf(name)] : []));
}

/** The checks that fail at the moment, each with its trial. */
export type Failures = { check: Check; trial: Trial }[];

/** `own` is the requirement of the trial's check. A shrunk walk has none, and may show nothing new. */
export function blame(trial: Trial, exercise: Exercise, failures: Failures, own?: string): Name {
  const resolve = (name?: string): Name => (name ? exercise.namesOf(name)[0] : undefined);
  const noted = (each: Trial): Name => resolve(mistakesIn(each)[0]?.role);
  const named = (each: Trial): Name => resolve(each.last("failed")?.[0]);
  const race = (each: Trial): Name => resolve(each.last("race")?.[0]);

  if (own && trial.last("item")) return own;
  if (own) {
    // What goes wrong in a race may be only an effect of the race, so it is weak evidence.
    if (noted(trial) && !race(trial)) return noted(trial);
    const broken = failures.flatMap(({ check, trial: other }) =>
      !race(other) ? [check.about, noted(other)] : race(other) === check.about ? check.about : [],
    );
    const crash = resolve(roleOfCrash(trial) ?? (trial.last("stalled") && "@Sleeping"));
    return [noted(trial), named(trial), crash].find((name) => name && broken.includes(name)) ?? own;
  }
  // A walk is blamed on the rarest thing that its failure needs.
  const needed = trial.all("item").flatMap(([, name]) => name || []);
  const rarest = ["@Locking", "@DeviceRace"].find((role) => needed.includes(role)) ?? needed.at(-1);
  if (rarest) return resolve(rarest);
  // No single move explains the failure, so it may be a fault that another check already reported.
  const suspect = noted(trial) ?? named(trial);
  const hasMetIt = ({ trial: other }: Failures[number]): boolean =>
    named(other) === suspect && other.all("relies").some(([name]) => resolve(name) === suspect);
  if (failures.length > 0) return failures.some(hasMetIt) ? suspect : undefined;
  const guess = suspect ?? resolve(trial.last("together") ? "@Locking" : "@LongRun") ?? "";
  // A role that a copy of a ce exercise lacks has been dropped on purpose. A new device needs none.
  const hasRoles = exercise.subjects.some((name) => exercise.rolesOf(name).length > 0);
  const isDropped = hasRoles && !(exercise.device && guess.startsWith("@"));
  return isDropped || exercise.subjects.includes(guess) ? guess : exercise.allChecks.at(-1)?.about;
}

type Failed = Failures[number] & Evidence;

/** Failures with one cause. The first shows the cause most directly. */
interface Group {
  requirement: string;
  members: Failed[];
}

/** `failed` must be in the order of `basicFirst`. */
export function groupByCause(failed: Failed[], exercise: Exercise): Group[] {
  const blamed = failed.map((each) => {
    const found = blame(each.trial, exercise, failed, each.check.about) ?? "";
    const name = exercise.checks.some(({ about }) => about === found) ? found : each.check.about;
    return { each, name, isIndirect: Number(name !== each.check.about) };
  });
  const groups: Group[] = [];
  for (const { each, name } of blamed.toSorted((a, b) => a.isIndirect - b.isIndirect)) {
    const group =
      groups.find(({ members }) => members.some(({ symptom }) => symptom === each.symptom)) ??
      groups.find(({ requirement }) => requirement === name);
    if (group) group.members.push(each);
    else groups.push({ requirement: name, members: [each] });
  }
  // A cause that accounts for most of the lost points comes first, and then the more basic ones.
  const lost = (members: Failed[]): number => total(members.map(({ check }) => check));
  const rank = ({ requirement, members }: Group): number =>
    3 * lost(members) > 2 * lost(failed) ? -1 : rankOf(exercise.rolesOf(requirement));
  return groups.sort((a, b) => rank(a) - rank(b));
}
