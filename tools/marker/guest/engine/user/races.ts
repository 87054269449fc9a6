// The race engine, for checks and walks alike. A race repeats one scenario with an event at the
// driver's first step, then at its second, and so on, until the driver has no more steps.
import { Role } from "../protocol";
import { holds, planned, record } from "./host";
import { raceAt } from "./machine";

type Part = () => void;

export const MAX_STEP: u32 = 4096;

/**
 * Calls `round` for each step until it returns false. A driver with more than `dense` steps is in a
 * loop, so later steps are only sampled.
 */
export function everyStep(round: (step: u32) => bool, dense: u32): void {
  for (let step: u32 = 1; step < MAX_STEP && round(step);) step += step < dense ? 1 : step / 5;
}

/** The numbers of a scenario. Its parts must read them from a global, as there are no closures. */
export class Scenario {
  /** How much work is pending at the start of each round, and how often the device acts in it. */
  queued: u32;
  count: u32;
  /** The size of the call that takes the steps, and of the call that preempts it. */
  first: i32;
  second: i32;
}

let parts: Part[] = [];
let raceCount: u32 = 0;
let hasPlayed = false;
const firstRound = u32.parse(`0${planned("round")}`, 10);

/**
 * A driver that cannot last through many rounds must not fail a race for that reason. If it fails,
 * the host starts a new machine at the same round, with a plan that skips the earlier ones.
 */
function checkpoint(step: u32): bool {
  if (holds(Role.LongRun)) return true;
  const round = raceCount * MAX_STEP + step;
  if (round < firstRound) return false;
  if (hasPlayed) record("checkpoint", `round=${round}`);
  return (hasPlayed = true);
}

function playRound(step: u32): bool {
  if (!checkpoint(step)) return true;
  parts[0]();
  const reached = raceAt(step, parts[1], parts.length > 3 ? parts[3] : null);
  parts[2]();
  return reached;
}

function race(role: string, scenario: Part[]): void {
  parts = scenario;
  record("race", role);
  everyStep(playRound, holds(Role.LongRun) ? 600 : 48);
  record("race");
  checkpoint(MAX_STEP - 1);
  raceCount++;
}

/** For each step of `during`: runs `before`, then `during` with the device acting, then `after`. */
export function everyCardMove(before: Part, during: Part, after: Part): void {
  race(Role.DeviceRace, [before, during, after]);
}

/** The same, but the caller that takes the step is preempted there while `meanwhile` runs. */
export function everyPause(before: Part, during: Part, meanwhile: Part, after: Part): void {
  race(Role.Locking, [before, during, after, meanwhile]);
}
