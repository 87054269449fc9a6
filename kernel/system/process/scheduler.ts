// Who runs: the ready process of highest priority, until it blocks or a higher one is ready.
// Like all of `system` this runs with interrupts off, so it needs no locks.
import { TraceKind } from "../../abi/host";
import { switchContext } from "../hardware/machine";
import { Process, Wait, processes } from "./process";
import { addReady, addReadyFirst, highestReadyPriority, takeReady } from "./ready";
import { trace } from "../hardware/trace";

/** The code that boots the machine goes on as the idle process. */
export const idle = changetype<Process>(changetype<usize>(processes));
export let current: Process = idle;

/** Returns when the caller is next chosen to run. */
export function switchTo(next: Process): void {
  const previous = current;
  trace(TraceKind.Run, next.id);
  current = next;
  switchContext(changetype<usize>(previous), changetype<usize>(next));
}

/** Stops the caller, who has already joined the queue of whatever will wake it. */
export function block(reason: i32): void {
  current.waitsFor = reason;
  switchTo(takeReady());
}

/** Lets a process run again, at once if it outranks the caller. */
export function wake(process: Process): void {
  if (process.priority <= current.priority) return makeReady(process);
  trace(TraceKind.Wake, process.id);
  process.waitsFor = Wait.Nothing;
  addReadyFirst(current);
  switchTo(process);
}

/** For waking several processes together; `preemptIfOutranked` must follow. */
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

/** Gives the running process another priority, and returns the one that it had. */
export function setPriority(priority: i32): i32 {
  const before = current.priority;
  current.priority = priority;
  if (priority < before) preemptIfOutranked();
  return before;
}
