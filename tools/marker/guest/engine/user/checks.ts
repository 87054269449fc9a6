// Registers an exercise's checks, and runs the one that the plan names.
import { Probe } from "../protocol";
import { plan, planned } from "./plan";
import { ask, hideUserAddresses } from "./primitives";
import { pass } from "./report";
import { runWalks } from "./walks";

let chosen: (() => void) | null = null;
let instead: (() => void) | null = null;

/** Declares a check. The host reads the first three arguments from the source, so use literals. */
export function check(name: string, _points: f64, _requirement: string, body: () => void): void {
  if (name == planned("check")) chosen = body;
}

/** Declares which requirement has a role. The host reads this call from the source. */
export function role(_role: string, _requirement: string): void {}

/** Runs `body` in place of the check if the plan starts with `word`. */
export function onPlan(word: string, body: () => void): void {
  if (plan[0] == word) instead = body;
}

export function main(): void {
  hideUserAddresses();
  ask(Probe.InspectSetup);
  if (instead) instead!();
  else if (chosen) chosen!();
  else runWalks();
  pass();
}
