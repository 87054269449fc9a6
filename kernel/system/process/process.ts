// The process table.
import { MAX_PROCESSES } from "../../abi/limits";
import { Table } from "../../abi/table";
import { Space } from "../memory/process_space";

/**
 * Process 0 is the idle process, 1 to MAX_PROCESSES are user processes, and kernel processes come
 * last.
 */
export const FIRST_KERNEL_PROCESS: u32 = MAX_PROCESSES + 1;
export const PROCESS_COUNT: u32 = FIRST_KERNEL_PROCESS + 15;

/** The values of `waitsFor`. Any value from 0 up is the id of a semaphore. */
export enum Wait {
  Nothing = -1,
  Timer = -2,
  Interrupt = -3,
  Alarm = -4,
}

@unmanaged
export class Process extends Space {
  wakeTick: u64;
  /** When its wait times out, in nanoseconds since boot, or 0 if it has no alarm. */
  alarm: u64;
  nextAlarm: Process | null;
  /** The `Queue` to remove it from when its alarm expires, or 0. */
  queue: usize;
  priority: i32;
  /** The next process in the queue. A process is in at most one queue. */
  next: Process | null;
  waitsFor: i32;
  body: u32;
  arg: u32;
  alive: bool;
  timedOut: bool;
  /** The number of processes that have had this id. */
  generation: u16;

  get isUser(): bool {
    return this.id > 0 && this.id < FIRST_KERNEL_PROCESS;
  }
}

export const processes = changetype<Table<Process>>(
  memory.data(PROCESS_COUNT * offsetof<Process>(), 16),
);
