// The ready queue, ordered by priority and then by arrival. Every operation takes constant time:
// there is a queue for each priority, and a two-level bitmap of the queues that are not empty.
import { KERNEL_PRIORITY } from "../../abi/limits";
import { Table } from "../../abi/table";
import { Process } from "./process";
import { Queue } from "./queue";

const LEVELS: u32 = KERNEL_PRIORITY + 1;
const levels = changetype<Table<Queue>>(memory.data(LEVELS * offsetof<Queue>(), 16));
const levelsInUse = changetype<Table<u64>>(memory.data((LEVELS / 64 + 1) * 8, 16));
let wordsInUse: u64 = 0;
/** The highest priority in `levels`, or -1. */
let highest: i32 = -1;

/**
 * The head of the ready queue, if not null. The process that became ready last is often the next to
 * run, and keeping it here saves updating the bitmap.
 */
let front: Process | null = null;

/** Adds a process behind those of its own priority. */
export function addReady(process: Process): void {
  if (process.priority > highestReadyPriority()) putInFront(process);
  else levelOf(process).pushBack(process);
}

/**
 * Adds a process ahead of those of its own priority, so that a preempted process keeps its turn.
 */
export function addReadyFirst(process: Process): void {
  if (process.priority >= highestReadyPriority()) putInFront(process);
  else levelOf(process).pushFront(process);
}

function putInFront(process: Process): void {
  const previous = front;
  front = process;
  if (previous) levelOf(previous).pushFront(previous);
}

export function highestReadyPriority(): i32 {
  const process = front;
  return process ? process.priority : highest;
}

/** Removes the first ready process. There is always one: the idle process never blocks. */
export function takeReady(): Process {
  const process = front;
  if (!process) return takeFromLevels();
  front = null;
  return process;
}

/** Marks the queue for a process's priority as not empty, and returns it. */
function levelOf(process: Process): Queue {
  const priority = process.priority;
  levelsInUse[priority >> 6] |= (<u64>1) << (priority & 63);
  wordsInUse |= (<u64>1) << (priority >> 6);
  highest = max(highest, priority);
  return levels[priority];
}

function takeFromLevels(): Process {
  const level = levels[highest];
  const process = level.pop()!;
  if (level.first) return process;

  const word = highest >> 6;
  levelsInUse[word] &= ~((<u64>1) << (highest & 63));
  if (levelsInUse[word] == 0) wordsInUse &= ~((<u64>1) << word);
  const top = highestBit(wordsInUse);
  highest = top < 0 ? -1 : top * 64 + highestBit(levelsInUse[top]);
  return process;
}

function highestBit(bits: u64): i32 {
  return 63 - <i32>clz(bits);
}
