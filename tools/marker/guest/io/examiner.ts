// The kernel's part in `nucleo grade`: it serves the requests of the checks.
import { disableInterrupts, enableInterrupts } from "nucleo/abi/cpu";
import { MAX_SEMAPHORES } from "nucleo/abi/limits";
import { Table } from "nucleo/abi/table";
import { Bar0, Bar1, bar0, bar1 } from "nucleo/io/drivers/ce/registers";
import { Message, POOL_SIZE } from "nucleo/io/api/dma";
import { Semaphore, callerId } from "nucleo/io/api/services";
import { KERNEL_SEMAPHORES, Request } from "../protocol";
import * as card from "./card";
import * as steps from "./steps";
import { primitive_putOffDeadline, primitive_raiseInterrupt } from "./system";

/** A semaphore that starts with one token is taken for a mutex. */
@unmanaged
class Hold {
  isMutex: bool;
  holder: u32;
  since: u32;
}

const holds = changetype<Table<Hold>>(memory.data(KERNEL_SEMAPHORES * offsetof<Hold>(), 4));
const hoard = changetype<Table<usize>>(memory.data(POOL_SIZE * sizeof<usize>(), 4));
let hoarded: u32 = 0;
let driverBuffers: u32 = 0;
let epoch: u32 = 0;
let line: u32 = 0;
let watched: usize = 0;
let reads: u32 = 0;
let writes: u32 = 0;

function holdOf(semaphore: Semaphore): Hold {
  return holds[(semaphore - MAX_SEMAPHORES) % KERNEL_SEMAPHORES];
}

export function noteSemaphore(semaphore: Semaphore, value: u32): void {
  holdOf(semaphore).isMutex = value == 1;
}

export function noteHeld(semaphore: Semaphore, held: bool): void {
  holdOf(semaphore).holder = held ? callerId() & 0xffff : 0;
  holdOf(semaphore).since = epoch;
}

export function noteBuffers(change: i32): void {
  driverBuffers += change;
}

export function noteLine(irq: u32): void {
  line = irq;
}

export function noteAccess(at: usize, size: u32, isWrite: bool): void {
  if (at > watched || at + size <= watched) return;
  if (isWrite) writes++;
  else reads++;
}

function watch(at: usize): void {
  watched = at;
  reads = writes = 0;
}

function leaveBuffers(free: u32): void {
  while (hoarded > 0) changetype<Message>(hoard[--hoarded]).free();
  while (POOL_SIZE - driverBuffers - hoarded > free)
    hoard[hoarded++] = changetype<usize>(Message.allocate());
}

/** @primitive */
export function examine(request: Request, argument: u32): u32 {
  if (request == Request.TakePause) return u32(steps.takePause());
  if (request == Request.Disarm) return u32(steps.disarm());
  if (request == Request.CardMovesAt || request == Request.PauseAt)
    steps.arm(argument, request == Request.PauseAt);
  else if (request == Request.WillSend) steps.planToSend(argument);
  else if (request == Request.Resume) steps.resume();
  else if (request == Request.LeaveBuffers) leaveBuffers(argument);
  else {
    disableInterrupts();
    const answer = examineUninterrupted(request, argument);
    enableInterrupts();
    return answer;
  }
  return 0;
}

function examineUninterrupted(request: Request, argument: u32): u32 {
  if (request == Request.Progress) {
    primitive_putOffDeadline();
    return ++epoch;
  }
  if (request == Request.Arrive) card.letArrive(argument);
  if (request == Request.Arrive || request == Request.Lost) return card.lost;
  if (request == Request.CameEarly) return u32(card.cameEarly);
  if (request == Request.Unsent) return card.unsent();
  if (request == Request.TailWrites) return card.tailWrites;
  if (request == Request.FreeBuffers) return POOL_SIZE - driverBuffers - hoarded;
  if (request == Request.Tail)
    return card.readForDriver(SENDS ? bar1(Bar1.TXTAIL) : bar0(Bar0.TAIL));
  if (request == Request.Inspect) return card.inspectRing(argument);
  if (request == Request.Holder) return holds[argument].isMutex ? holds[argument].holder : 0;
  if (request == Request.HeldSince) return holds[argument].since;
  if (request == Request.DriverBuffers) return driverBuffers;
  if (request == Request.Line) return line;
  if (request == Request.Reads) return reads;
  if (request == Request.Writes) return writes;
  if (request == Request.Watch) watch(argument);
  else if (request == Request.Send) card.letSend(argument);
  else if (request == Request.Ration) card.ration(argument);
  else if (line != 0) primitive_raiseInterrupt(line);
  return 0;
}
