// The scheduler. The ready process with the highest priority runs until it blocks or a higher one
// becomes ready. Like all of `system`, this code runs with interrupts off, so it needs no locks.
import { TraceKind } from "../../abi/host";
import { switchContext } from "../hardware/machine";
import { Process, Wait, processes } from "./process";
import { addReady, addReadyFirst, highestReadyPriority, takeReady } from "./ready";
import { trace } from "../hardware/trace";

/** The code that boots the machine becomes the idle process. */
export const idle = changetype<Process>(changetype<usize>(processes));
export let current: Process = idle;

/** Returns when the caller is next chosen to run. */
export function switchTo(next: Process): void {
  const previous = current;
  trace(TraceKind.Run, next.id);
  current = next;
  switchContext(changetype<usize>(previous), changetype<usize>(next));
}

/** Blocks the running process. It must already be in the queue of whatever will wake it. */
export function block(reason: i32): void {
  current.waitsFor = reason;
  switchTo(takeReady());
}

/**
 * Makes a process ready, and switches to it at once if its priority is higher than the caller's.
 */
export function wake(process: Process): void {
  if (process.priority <= current.priority) return makeReady(process);
  trace(TraceKind.Wake, process.id);
  process.waitsFor = Wait.Nothing;
  addReadyFirst(current);
  switchTo(process);
}

/**
 * Makes a process ready without switching to it. Call `preemptIfOutranked` after the last such
 * call.
 */
export function makeReady(process: Process): void {
  trace(TraceKind.Wake, process.id);
  process.waitsFor = Wait.Nothing;
  addReady(process);
}

export function preemptIfOutranked(): void {
  if (highestReadyPriority() <= current.priority) return;
  const next = takeReady();
  addReadyFirst(current);
  switchTo(next);
}

/** Changes the running process's priority, and returns the old one. */
export function setPriority(priority: i32): i32 {
  const before = current.priority;
  current.priority = priority;
  if (priority < before) preemptIfOutranked();
  return before;
}
