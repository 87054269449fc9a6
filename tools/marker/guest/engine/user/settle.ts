// Lets the driver and its callers run. The checks have the highest priority, so no caller runs until
// a check waits here.
import { Probe } from "../protocol";
import { ask, letOthersRun } from "./primitives";

let whilePreempted: (() => void) | null = null;
/** True while a caller is preempted at a step. */
export let isPreempted: bool = false;

export function onPreemption(action: (() => void) | null): void {
  whilePreempted = action;
}

/** Lets the driver and its callers run until none of them has anything left to do. */
export function settle(): void {
  letOthersRun();
  if (!whilePreempted || !ask(Probe.WasPreempted)) return;
  isPreempted = true;
  whilePreempted!();
  isPreempted = false;
  ask(Probe.Resume);
  settle();
}
