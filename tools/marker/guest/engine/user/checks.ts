// Registers an exercise's checks, and runs the one that the plan names.
import { shutdown } from "nucleo";
import { Probe } from "../protocol";
import { planned, record } from "./host";
import { ask } from "./machine";
import { runWalks } from "./walks";

declare function hideUserAddresses(): void;

let chosen: () => void = runWalks;

/** Declares a check. The host reads the first three arguments from the source, so use literals. */
export function check(name: string, _points: f64, _requirement: string, body: () => void): void {
  if (name == planned("check")) chosen = body;
}

/** Declares which requirement has a role. The host reads this call from the source. */
export function role(_role: string, _requirement: string): void {}

export function main(): void {
  hideUserAddresses();
  ask(Probe.InspectSetup);
  chosen();
  record("passed");
  shutdown(0);
}
