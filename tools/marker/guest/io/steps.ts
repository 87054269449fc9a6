// Counts a driver's steps: the points just before and just after each call to the driver API. At
// any step, the marker can make the card act, or stop the caller.
import { disableInterrupts, enableInterrupts } from "nucleo/abi/cpu";
import { MAX_PROCESSES } from "nucleo/abi/limits";
import { Semaphore, callerId, semInit, semSignal, semWait } from "nucleo/io/api/services";
import { letArrive, letSend } from "./card";
import { primitive_rememberPlace } from "./system";

/** The steps to go; 0 when nothing is planned. */
let countdown: u32 = 0;
let pauses = false;
let came = false;
let paused = false;
let willSend: u32 = 0;
let gate: Semaphore = 0;

export function arm(steps: u32, pause: bool): void {
  if (gate == 0) gate = semInit(0, "the marker");
  countdown = steps;
  pauses = pause;
  came = false;
}

export function planToSend(count: u32): void {
  willSend = count;
}

export function disarm(): bool {
  countdown = 0;
  return came;
}

export function takePause(): bool {
  const was = paused;
  paused = false;
  return was;
}

export function resume(): void {
  semSignal(gate);
}

export function step(): void {
  if (countdown != 0) countStep();
}

/** A step so close to the next instruction that no interrupt fits between. They must be off. */
export function stepUninterrupted(): void {
  if (countdown != 0 && !pauses && --countdown == 0) happen();
}

function countStep(): void {
  // Nothing preempts an interrupt process.
  if (pauses && (callerId() & 0xffff) > MAX_PROCESSES) return;
  if (--countdown != 0) return;
  disableInterrupts();
  happen();
  enableInterrupts();
  // To the driver, waiting here is just the same as being preempted.
  if (paused) semWait(gate);
}

function happen(): void {
  came = true;
  primitive_rememberPlace();
  if (pauses) paused = true;
  else if (SENDS) letSend(willSend);
  else letArrive(u32.MAX_VALUE);
}
