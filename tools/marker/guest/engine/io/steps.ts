// Counts a driver's steps, which tools/pipeline/1_wasm/passes/driver_steps.ts compiles into it. At
// any step, the marker can make the device act, or preempt the caller.
import { disableInterrupts, enableInterrupts } from "nucleo/abi/cpu";
import { MAX_PROCESSES } from "nucleo/abi/limits";
import { Semaphore, callerId, semInit, semWait } from "nucleo/io/api/services";
import * as device from "nucleo/marker/io/device";
import { Line } from "./observations";

/** The number of steps until the chosen one, or 0 if none is chosen. */
let countdown: u32 = 0;
let preempts = false;
let wasReached = false;
let isPreempted = false;
/** A preempted caller waits here. To the driver, that is the same as losing the CPU. */
export let gate: Semaphore = 0;
/** The line of the latest step that was chosen and reached. */
export let raceLine: u32 = 0;

export function currentProcess(): u32 {
  return callerId() & 0xffff;
}

/** Chooses the nth step from now. */
export function arm(steps: u32, preempt: bool): void {
  if (gate == 0) gate = semInit(0);
  countdown = steps;
  preempts = preempt;
  wasReached = false;
}

export function disarm(): bool {
  countdown = 0;
  return wasReached;
}

export function wasPreempted(): bool {
  const was = isPreempted;
  isPreempted = false;
  return was;
}

export function step(line: u32): void {
  // Nothing preempts an interrupt process.
  if (countdown != 0 && !(preempts && currentProcess() > MAX_PROCESSES) && --countdown == 0) {
    disableInterrupts();
    reachStep(line);
    enableInterrupts();
    if (preempts) semWait(gate);
  }
  Line.current = line;
}

export function stepAfterCall(line: u32): void {
  if (isDefined(device.afterCall)) device.afterCall();
  step(line);
}

/** A step so close to the next instruction that no interrupt fits between. Interrupts must be off. */
export function uninterruptedStep(): void {
  if (countdown != 0 && !preempts && --countdown == 0) reachStep(Line.current);
}

function reachStep(line: u32): void {
  wasReached = true;
  raceLine = line;
  if (preempts) isPreempted = true;
  else device.act();
}
