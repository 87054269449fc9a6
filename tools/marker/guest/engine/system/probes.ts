// The primitives that a kernel for marking adds to `system`.
import { IO_MEMORY, SHARED_START, USER_DATA_START } from "nucleo/abi/layout";
import { timeOut } from "nucleo/system/diagnosis/report";
import { setDeadline } from "nucleo/system/hardware/options";
import { mapFrames, usePageTables } from "nucleo/system/memory/paging";
import { wakeHandlers } from "nucleo/system/process/interrupts";
import { PROCESS_COUNT, processes } from "nucleo/system/process/process";
import { preemptIfOutranked } from "nucleo/system/process/scheduler";
import { now } from "nucleo/system/process/timer";

/** How long a check may go without progress: 23 million instructions. */
const PATIENCE_TICKS: u32 = 60;

/** @primitive */
export function isAlive(id: u32): bool {
  return id < PROCESS_COUNT && processes[id].alive;
}

/** @primitive */
export function postponeDeadline(): void {
  setDeadline(now + PATIENCE_TICKS);
}

/** Makes a driver fault if it uses a caller's pointer as an address in its own memory. @primitive */
export function hideUserAddresses(): void {
  mapFrames(IO_MEMORY + SHARED_START, 0, USER_DATA_START - SHARED_START, 0);
  usePageTables();
}

/** @primitive */
export function raiseInterrupt(irq: u32): void {
  wakeHandlers(irq);
  preemptIfOutranked();
}

/** @primitive */
export function reportAndStop(): void {
  timeOut();
}
