// Waiting for a time: `delay` counts the clock's ticks, and the rest set an alarm.
//
// The timer chip is always asked for the sooner of the next tick and the first alarm. So an alarm
// is exact, and an idle machine still wakes only for its ticks.
import { TraceKind } from "../../abi/host";
import { TICKS_PER_SECOND } from "../../abi/limits";
import { Table } from "../../abi/table";
import {
  MILLISECOND,
  Patience,
  deadlineAfter,
  longestSilence,
  nanoseconds,
} from "../hardware/clock";
import { admitInterrupts, awaitInterrupt } from "../hardware/machine";
import { spinWanted } from "../hardware/options";
import { interruptIn, noteTimerInterrupt, timerWorks } from "../hardware/pit";
import { trace } from "../hardware/trace";
import { Process, Wait } from "./process";
import { Queue } from "./queue";
import { block, current, makeReady } from "./scheduler";

const TICK: u64 = (1000 * MILLISECOND) / TICKS_PER_SECOND;
/** Long, since a busy host may keep its emulator waiting. */
const FIRST_INTERRUPT_LIMIT: u64 = 3000 * MILLISECOND;

/** A sleeper waits at its wake-up tick modulo the wheel's size, so `delay` never searches. */
const WHEEL_SIZE: u32 = 256;
const wheel = changetype<Table<Queue>>(memory.data(WHEEL_SIZE * offsetof<Queue>(), 16));
/** Ticks since boot. */
export let now: u64 = 0;
let nextTick: u64 = TICK;
/** The processes that have an alarm, the soonest first, linked through `nextAlarm`. */
let firstAlarm: Process | null = null;

/** False if the timer's first interrupt does not come. */
export function startTimer(): bool {
  interruptIn(0);
  const patience = changetype<Patience>(memory.data(offsetof<Patience>(), 8));
  while (!timerWorks && patience.lasts(FIRST_INTERRUPT_LIMIT)) admitInterrupts();
  return timerWorks;
}

/**
 * What the CPU does when no process is ready. An emulator that counts instructions has none to
 * count while the CPU sleeps, and goes by the host's clock: a busy host would make an alarm late.
 */
export function idle(): void {
  if (spinWanted && firstAlarm) admitInterrupts();
  else awaitInterrupt();
}

function askForInterrupt(): void {
  const due = firstAlarm ? min(firstAlarm!.alarm, nextTick) : nextTick;
  const time = nanoseconds();
  interruptIn(due > time ? min(due - time, longestSilence()) : 0);
}

/** @primitive */
export function delay(ticks: u32): void {
  if (ticks == 0) return;
  trace(TraceKind.Delay, 0, ticks);
  current.wakeTick = now + ticks;
  wheel[<u32>current.wakeTick % WHEEL_SIZE].pushBack(current);
  block(Wait.Timer);
}

/** @primitive */
export function sleep(ms: u32): void {
  if (ms == 0) return;
  trace(TraceKind.Sleep, 0, ms);
  blockUntil(deadlineAfter(ms), Wait.Alarm, null);
}

/**
 * As `block`, but at the deadline the caller is taken out of its queue, and gets false.
 *
 * A wake-up and an alarm cannot both count. Interrupts are off in each, and whichever comes first
 * makes the process ready: a signal then finds it gone from the queue, and an alarm leaves it be.
 */
export function blockUntil(deadline: u64, reason: i32, queue: Queue | null): bool {
  current.alarm = deadline;
  current.queue = changetype<usize>(queue);
  current.timedOut = false;
  addAlarm(current);
  block(reason);
  if (current.alarm != 0) removeAlarm(current);
  return !current.timedOut;
}

function addAlarm(process: Process): void {
  let before = firstAlarm;
  if (!before || process.alarm < before.alarm) {
    process.nextAlarm = before;
    firstAlarm = process;
    return askForInterrupt();
  }
  while (before.nextAlarm && before.nextAlarm!.alarm <= process.alarm) before = before.nextAlarm!;
  process.nextAlarm = before.nextAlarm;
  before.nextAlarm = process;
}

function removeAlarm(process: Process): void {
  process.alarm = 0;
  if (firstAlarm == process) {
    firstAlarm = process.nextAlarm;
    return;
  }
  let before = firstAlarm!;
  while (before.nextAlarm != process) before = before.nextAlarm!;
  before.nextAlarm = process.nextAlarm;
}

/** Makes ready those whose time has come. Returns whether the clock has ticked. */
export function onTimer(): bool {
  noteTimerInterrupt();
  const time = nanoseconds();
  while (firstAlarm && firstAlarm!.alarm <= time) ring(firstAlarm!);
  const ticks = time >= nextTick;
  if (ticks) {
    // Ticks that a stalled host has missed are not made up for in a burst.
    nextTick += ((time - nextTick) / TICK + 1) * TICK;
    tick();
  }
  askForInterrupt();
  return ticks;
}

function ring(process: Process): void {
  removeAlarm(process);
  if (process.waitsFor == Wait.Nothing) return;
  if (process.queue) changetype<Queue>(process.queue).remove(process);
  process.timedOut = true;
  makeReady(process);
}

function tick(): void {
  now++;
  const spoke = wheel[<u32>now % WHEEL_SIZE];
  let sleeper = spoke.first;
  spoke.first = null;
  while (sleeper) {
    const next = sleeper.next;
    if (sleeper.wakeTick == now) makeReady(sleeper);
    else spoke.pushBack(sleeper);
    sleeper = next;
  }
}
