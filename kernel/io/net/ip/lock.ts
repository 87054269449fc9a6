// One process at a time works on IP's tables and buffers: one of the card's, or one that is sending.
//
// It has the kernel's priority meanwhile. Otherwise a busy process could keep a sender from ever
// letting go, and ping would get no answer.
import { KERNEL_PRIORITY } from "../../../abi/limits";
import {
  Semaphore,
  Time,
  semInit,
  semSignal,
  semWait,
  semWaitUntil,
  setPriority,
} from "../../kit/services";

let holderPriority: i32 = 0;
let mutex: Semaphore = 0;
let news: Semaphore = 0;
let waiting: u32 = 0;

export function initLock(): void {
  mutex = semInit(1, "IP mutex");
  news = semInit(0, "an answer from the network");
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

/** Lets go of the lock until there is news or the deadline comes. It may return for nothing. */
export function awaitNews(deadline: Time): void {
  waiting++;
  unlock();
  // One that times out stays counted, so the token that it leaves behind is spent by a later wait.
  semWaitUntil(news, deadline);
  lock();
}

export function announceNews(): void {
  for (; waiting > 0; waiting--) semSignal(news);
}
