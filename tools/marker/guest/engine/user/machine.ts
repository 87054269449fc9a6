// A check's control over its machine. The check has the highest priority, so no caller runs until the
// check waits in `settle`.
import { Probe } from "../protocol";

declare function examine(request: i32, argument: u32): u32;

let whilePreempted: (() => void) | null = null;
/** True while a caller is preempted at a step. */
export let isPreempted: bool = false;

/** Makes a request of the kernel: a `Probe`, or one of the device's. */
export function ask(request: i32, argument: u32 = 0): u32 {
  return examine(request, argument);
}

/** Lets the driver and its callers run until none of them has anything left to do. */
export function settle(): void {
  ask(Probe.Settle);
  if (!whilePreempted || !ask(Probe.WasPreempted)) return;
  isPreempted = true;
  whilePreempted!();
  isPreempted = false;
  ask(Probe.Resume);
  settle();
}

/**
 * Runs `action`. At the driver's nth step, its caller is preempted while `meanwhile` runs. If that is
 * null, the device acts there instead. Returns false if the driver took fewer steps.
 */
export function raceAt(step: u32, action: () => void, meanwhile: (() => void) | null = null): bool {
  whilePreempted = meanwhile;
  ask(meanwhile ? Probe.PreemptAt : Probe.DeviceActsAt, step);
  action();
  settle();
  whilePreempted = null;
  return ask(Probe.Disarm) != 0;
}
