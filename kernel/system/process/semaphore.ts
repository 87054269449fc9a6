// Counting semaphores. Ids below MAX_SEMAPHORES belong to the program, and the rest to drivers.
import { disableInterrupts, enableInterrupts } from "../../abi/cpu";
import { TraceKind } from "../../abi/host";
import { MAX_DRIVER_SEMAPHORES, MAX_SEMAPHORES } from "../../abi/limits";
import { Table } from "../../abi/table";
import { abortCurrent, panic } from "../hardware/panic";
import { deadlineAfter, nanoseconds } from "../hardware/clock";
import { compareAndSwap, peek64, systemMemory } from "../hardware/machine";
import { blockUntil } from "./timer";
import { Queue } from "./queue";
import { block, current, wake } from "./scheduler";
import { trace, traceName } from "../hardware/trace";

const SEMAPHORE_COUNT: u32 = MAX_SEMAPHORES + MAX_DRIVER_SEMAPHORES;

// Processes wait only while the count is 0. A signal then wakes the first waiter, and leaves the
// count at 0.
const counts = changetype<Table<i64>>(memory.data(SEMAPHORE_COUNT * sizeof<u64>(), 8));
const waiters = changetype<Table<Queue>>(memory.data(SEMAPHORE_COUNT * offsetof<Queue>(), 8));
/** The name of each kernel semaphore, as a string in `io`'s memory. */
const names = changetype<Table<usize>>(memory.data(MAX_DRIVER_SEMAPHORES * 4, 4));
let userSemaphores: u32 = 0;
let kernelSemaphores: u32 = 0;

function create(id: u32, value: u32): u32 {
  counts[id] = value;
  trace(TraceKind.SemInit, id, value);
  return id;
}

/** If there is no token, it sets the count to `whenEmpty`. */
function tryWait(id: u32, whenEmpty: i64): bool {
  const left = counts[id] - 1;
  counts[id] = left;
  if (left < 0) {
    counts[id] = whenEmpty;
    return false;
  }
  trace(TraceKind.SemPass, id, left);
  return true;
}

function wait(id: u32, whenEmpty: i64): void {
  if (tryWait(id, whenEmpty)) return;
  trace(TraceKind.SemBlock, id);
  waiters[id].insertByPriority(current);
  block(id);
}

function waitUntil(id: u32, deadline: u64, whenEmpty: i64): bool {
  if (tryWait(id, whenEmpty)) return true;
  if (deadline == 0 || nanoseconds() >= deadline) return false;
  trace(TraceKind.SemBlock, id);
  waiters[id].insertByPriority(current);
  return blockUntil(deadline, id, waiters[id]);
}

function signal(id: u32): void {
  const waiter = waiters[id].pop();
  if (!waiter) counts[id] += 1;
  if (TRACE) trace(TraceKind.SemSignal, id, waiter ? 0 : counts[id]);
  if (waiter) wake(waiter);
}

function checkUser(id: u32): u32 {
  if (id >= userSemaphores) abortCurrent("bad semaphore id %d", <i32>id);
  return id;
}

/** @primitive */
export function semInit(value: u32): i32 {
  return userSemaphores < MAX_SEMAPHORES ? create(userSemaphores++, value) : -1;
}

/** @primitive */
export function semWait(id: u32): void {
  wait(checkUser(id), 0);
}

/** @primitive */
export function semWaitWithin(id: u32, ms: u32): bool {
  return waitUntil(checkUser(id), deadlineAfter(ms), 0);
}

/** @primitive */
export function semSignal(id: u32): void {
  signal(checkUser(id));
}

// The same operations for `io`. A driver's semaphore ids are checked too.

/** A kernel semaphore has this count instead of 0 whenever a process may be waiting on it. */
const CONTENDED: i64 = -1;

function checkKernel(id: u32): u32 {
  if (id - MAX_SEMAPHORES >= kernelSemaphores) {
    disableInterrupts();
    panic("a driver used the bad semaphore id %d", id);
  }
  return id;
}

export function kernelSemInit(value: u32, name: usize): u32 {
  const id = MAX_SEMAPHORES + kernelSemaphores;
  if (id == SEMAPHORE_COUNT) panic("the drivers asked for too many semaphores");
  names[kernelSemaphores++] = name;
  traceName(id, name);
  return create(id, value);
}

export function kernelSemWait(id: u32): void {
  wait(checkKernel(id), CONTENDED);
}

export function kernelSemWaitUntil(id: u32, deadline: u64): bool {
  return waitUntil(checkKernel(id), deadline, CONTENDED);
}

/** Call `kernelSemTrySignal` first, which checks the id. */
export function kernelSemSignal(id: u32): void {
  if (!waiters[id].first) counts[id] = max(counts[id], 0);
  signal(id);
}

// The next two functions neither block nor wake a process, and may be called with interrupts on.
// Turning interrupts off and on again is slow under emulation, and most calls do not need it.

export function kernelSemTryWait(id: u32): bool {
  const count = readCount(checkKernel(id));
  if (count <= 0) return false;
  if (replaceCount(id, count, count - 1)) return true;
  disableInterrupts();
  const taken = tryWait(id, CONTENDED);
  enableInterrupts();
  return taken;
}

/** Adds a token and returns true, or returns false if the caller must use `kernelSemSignal`. */
export function kernelSemTrySignal(id: u32): bool {
  const count = readCount(checkKernel(id));
  return count >= 0 && replaceCount(id, count, count + 1);
}

function offsetOfCount(id: u32): usize {
  return changetype<usize>(counts) + id * sizeof<i64>();
}

/** The compiler may not move this read out of a loop, so a driver can poll with `semTryWait`. */
function readCount(id: u32): i64 {
  return peek64(systemMemory() + offsetOfCount(id));
}

/**
 * Fails if an interrupt has changed the count since it was read. It always fails under `--trace`,
 * where a change and its event must happen together.
 */
function replaceCount(id: u32, old: i64, count: i64): bool {
  return !TRACE && compareAndSwap(offsetOfCount(id), old, count);
}

export function kernelSemaphoreName(id: u32): usize {
  return names[id - MAX_SEMAPHORES];
}
