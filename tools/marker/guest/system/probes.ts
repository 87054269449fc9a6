// The primitives that a kernel for marking adds to `system`, to inspect processes and inject
// interrupts.
import { LogEvent } from "nucleo/abi/host";
import { IO_MEMORY, SHARED_START, USER_DATA_START } from "nucleo/abi/layout";
import { Table } from "nucleo/abi/table";
import { timeOut } from "nucleo/system/diagnosis/report";
import { emitEvent, endLine } from "nucleo/system/hardware/log";
import { frameAddress, peek64 } from "nucleo/system/hardware/machine";
import { setDeadline } from "nucleo/system/hardware/options";
import { isMapped, mapFrames, usePageTables } from "nucleo/system/memory/paging";
import { wakeHandlers } from "nucleo/system/process/interrupts";
import { PROCESS_COUNT, processes } from "nucleo/system/process/process";
import { preemptIfOutranked } from "nucleo/system/process/scheduler";
import { now } from "nucleo/system/process/timer";

/** How long a driver may take to get anywhere: 23 million instructions. */
const PATIENCE_TICKS: u32 = 60;
const PLACE_DEPTH: u32 = 8;
const place = changetype<Table<u64>>(memory.data(PLACE_DEPTH * 8, 8));
let placeDepth: u32 = 0;

/** Whether the process with this id has yet to end. @primitive */
export function isAlive(id: u32): bool {
  return id < PROCESS_COUNT && processes[id].alive;
}

/** @primitive */
export function putOffDeadline(): void {
  setDeadline(now + PATIENCE_TICKS);
}

/** Unmaps the part of `io`'s memory that has the addresses of the callers' buffers. @primitive */
export function hideUserAddresses(): void {
  mapFrames(IO_MEMORY + SHARED_START, 0, USER_DATA_START - SHARED_START, 0);
  usePageTables();
}

/** @primitive */
export function raiseInterrupt(irq: u32): void {
  wakeHandlers(irq);
  preemptIfOutranked();
}

/** Notes the calls that led here. @primitive */
export function rememberPlace(): void {
  let frame = frameAddress();
  for (placeDepth = 0; placeDepth < PLACE_DEPTH && isMapped(frame); placeDepth++) {
    place[placeDepth] = peek64(frame + 8) - 1;
    frame = peek64(frame);
  }
}

/** Logs that place as the idle process's, and then who waits on what. It never returns. @primitive */
export function reportAndStop(withPlace: bool): void {
  emitEvent(LogEvent.Ready, 0);
  for (let depth: u32 = 0; withPlace && depth < placeDepth; depth++) {
    endLine();
    emitEvent(LogEvent.Frame, place[depth]);
  }
  endLine();
  timeOut();
}
