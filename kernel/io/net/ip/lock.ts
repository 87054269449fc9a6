// The lock that protects the IP layer's tables and buffers, and a condition to wait on with it.
//
// The holder runs at kernel priority. Otherwise a busy process could preempt a low-priority sender
// that holds the lock, and the machine would stop answering ping.
import { KERNEL_PRIORITY } from "../../../abi/limits";
import {
  Semaphore,
  Time,
  semInit,
  semSignal,
  semWait,
  semWaitUntil,
  setPriority,
} from "../../api/services";

let holderPriority: i32 = 0;
let mutex: Semaphore = 0;
let wakeUps: Semaphore = 0;
let waiting: u32 = 0;

export function initLock(): void {
  mutex = semInit(1, "IP mutex");
  wakeUps = semInit(0, "an answer from the network");
}

export function lock(): void {
  const priority = setPriority(KERNEL_PRIORITY);
  semWait(mutex);
  holderPriority = priority;
}

export function unlock(): void {
  const priority = holderPriority;
  semSignal(mutex);
  setPriority(priority);
}

/**
 * Releases the lock until `wakeWaiters` is called or the deadline passes. It may also return
 * spuriously.
 */
export function waitForNetwork(deadline: Time): void {
  waiting++;
  unlock();
  // A waiter that times out stays counted, so a later wait consumes the extra token and returns
  // early.
  semWaitUntil(wakeUps, deadline);
  lock();
}

export function wakeWaiters(): void {
  for (; waiting > 0; waiting--) semSignal(wakeUps);
}
