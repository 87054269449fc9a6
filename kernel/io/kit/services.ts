// What `system` does for drivers. `io` runs with interrupts on, so a driver can be preempted
// anywhere except inside one of these.
import { disableInterrupts, enableInterrupts } from "../../abi/cpu";
import { LogEvent, TraceKind } from "../../abi/host";
import * as system from "../../abi/system";

export type Semaphore = u32;
export type ProcessId = u32;
export type Caller = u32;
/** A reading of the clock, in nanoseconds since boot. */
export type Time = u64;
export const NEVER: Time = u64.MAX_VALUE;
/** As a number of milliseconds to wait. */
export const FOR_EVER: u32 = u32.MAX_VALUE;

/** A new semaphore (the course's `sem_ini`). The name shows when a process is stuck on it. */
export function semInit(value: u32, name: string = "unnamed"): Semaphore {
  disableInterrupts();
  const semaphore = system.kernelSemInit(value, name);
  enableInterrupts();
  return semaphore;
}

/** Takes a token, blocking until there is one. */
export function semWait(semaphore: Semaphore): void {
  disableInterrupts();
  system.kernelSemWait(semaphore);
  enableInterrupts();
}

/** As `semWait`, but gives up at the deadline. Says whether it took a token. */
export function semWaitUntil(semaphore: Semaphore, deadline: Time): bool {
  let taken: bool = true;
  disableInterrupts();
  if (deadline == NEVER) system.kernelSemWait(semaphore);
  else taken = system.kernelSemWaitUntil(semaphore, deadline);
  enableInterrupts();
  return taken;
}

/** The same with a limit in milliseconds. It reads the clock only if it has to wait. */
export function semWaitWithin(semaphore: Semaphore, ms: u32): bool {
  if (ms == FOR_EVER) return semWaitUntil(semaphore, NEVER);
  return semTryWait(semaphore) || semWaitUntil(semaphore, deadlineAfter(ms));
}

export function now(): Time {
  disableInterrupts();
  const time = system.nanoseconds();
  enableInterrupts();
  return time;
}

/** A clock that goes on while the machine is paused, as the world does. It is slow to read. */
export function timeWithPauses(): Time {
  disableInterrupts();
  const time = system.timeWithPauses();
  enableInterrupts();
  return time;
}

export function deadlineAfter(ms: u32): Time {
  disableInterrupts();
  const deadline = system.deadlineAfter(ms);
  enableInterrupts();
  return deadline;
}

/** Takes a token if there is one, and says whether there was. */
export function semTryWait(semaphore: Semaphore): bool {
  disableInterrupts();
  const taken = system.kernelSemTryWait(semaphore);
  enableInterrupts();
  return taken;
}

/** Adds a token, waking the first waiter if there is one. */
export function semSignal(semaphore: Semaphore): void {
  disableInterrupts();
  system.kernelSemSignal(semaphore);
  enableInterrupts();
}

export function delay(ticks: u32): void {
  disableInterrupts();
  system.delay(ticks);
  enableInterrupts();
}

export function sleep(ms: u32): void {
  disableInterrupts();
  system.sleep(ms);
  enableInterrupts();
}

/** Gives the running process another priority, and returns the one that it had. */
export function setPriority(priority: i32): i32 {
  disableInterrupts();
  const before = system.setPriority(priority);
  enableInterrupts();
  return before;
}

/** Starts a process of the kernel's. It outranks every user process, and must never return. */
export function activateKernelProcess(body: () => void): void {
  disableInterrupts();
  system.activateKernelProcess(body);
  enableInterrupts();
}

/**
 * Starts a process that serves an interrupt line (the course's `activate_pe`). It outranks every
 * user process, begins without waiting for an interrupt, and must never return.
 */
export function activateInterruptProcess(body: () => void, irq: u32): ProcessId {
  disableInterrupts();
  const process = system.activateInterruptProcess(body, irq);
  enableInterrupts();
  return process;
}

/** In an interrupt process: unmasks the line and sleeps until it fires (the course's `wfi`). */
export function waitForInterrupt(): void {
  disableInterrupts();
  system.waitForInterrupt();
  enableInterrupts();
}

/** In an interrupt process: lets others on the line have interrupts, without waiting for one. */
export function endInterrupt(): void {
  disableInterrupts();
  system.endInterrupt();
  enableInterrupts();
}

/** While an interrupt process is muted, its line stays masked unless another one needs it. */
export function setMuted(process: ProcessId, muted: bool): void {
  disableInterrupts();
  system.setMuted(process, muted);
  enableInterrupts();
}

/** Who is running: in a primitive, its caller. A process that takes its place later has another. */
export function callerId(): Caller {
  return system.callerId();
}

/** Whether that process has yet to end. No caller is 0. */
export function isAlive(caller: Caller): bool {
  disableInterrupts();
  const alive = system.callerLives(caller);
  enableInterrupts();
  return alive;
}

function serialIsBusy(): bool {
  disableInterrupts();
  const busy = system.serialIsBusy();
  enableInterrupts();
  return busy;
}

export function writeConsole(byte: u8): void {
  while (serialIsBusy()); // here, where interrupts are on
  disableInterrupts();
  system.writeConsole(byte);
  enableInterrupts();
}

/** Writes a line to the kernel's log. Each %d (decimal) or %x (hex) takes the next number. */
export function log(template: string, a: i64 = 0, b: i64 = 0, c: i64 = 0, d: i64 = 0): void {
  logEvent(LogEvent.DriverSays, template, a, b, c, d);
}

/** The same, with what the line means to the harness. */
export function logEvent(
  event: LogEvent,
  template: string,
  a: i64 = 0,
  b: i64 = 0,
  c: i64 = 0,
  d: i64 = 0,
): void {
  disableInterrupts();
  system.logForIo(event, template, a, b, c, d);
  enableInterrupts();
}

/** Ends the process that called the primitive, and never returns. It releases no semaphore. */
export function abortCaller(cause: string, a: i64 = 0, b: i64 = 0, c: i64 = 0): void {
  disableInterrupts();
  system.abortCaller(cause, a, b, c);
  unreachable();
}

/** What `assert` calls in this module. */
export function fail(message: string | null, file: string | null, line: u32, _column: u32): void {
  disableInterrupts();
  system.failInIo(message, file, line);
}

export function trace(kind: TraceKind, value: u32 = 0): void {
  if (!TRACE) return;
  disableInterrupts();
  system.traceForIo(kind, value);
  enableInterrupts();
}
