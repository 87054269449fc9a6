// Interrupt processes. An interrupt only masks its line and wakes the processes that wait on it;
// they do the work, and may block like any other.
//
// No interrupt is lost while a line is masked: a PCI device holds the line high, and the 8259
// remembers an edge. Either way it fires as soon as the mask is lifted.
import { TraceKind } from "../../abi/host";
import { Table } from "../../abi/table";
import { panic } from "../hardware/panic";
import { createKernelProcess } from "./lifecycle";
import { IRQ_COUNT, acknowledge, isFalseAlarm, setMasked } from "../hardware/pic";
import { FIRST_KERNEL_PROCESS, PROCESS_COUNT, Process, Wait } from "./process";
import { block, current, makeReady, wake } from "./scheduler";
import { TIMER_IRQ } from "../hardware/pit";
import { trace } from "../hardware/trace";

@unmanaged
class Handler {
  /** Null for a kernel process that handles no interrupt. */
  process: Process | null;
  nextOnLine: Handler | null;
  irq: u16;
  /** Woken by an interrupt that it has not finished with: its device may still be asking. */
  serving: bool;
  /** It has no use for interrupts just now, yet answers any that another handler lets through. */
  muted: bool;
}

@unmanaged
class Line {
  first: Handler | null;
  /** How often it has fired. */
  count: u32;
}

const HANDLER_COUNT: u32 = PROCESS_COUNT - FIRST_KERNEL_PROCESS;
const handlers = changetype<Table<Handler>>(memory.data(HANDLER_COUNT * offsetof<Handler>(), 4));
const lines = changetype<Table<Line>>(memory.data(IRQ_COUNT * offsetof<Line>(), 4));

function handlerOf(processId: u32): Handler {
  const index = processId - FIRST_KERNEL_PROCESS;
  if (index >= HANDLER_COUNT || !handlers[index].process) {
    panic("a driver took process %d for an interrupt process, which it is not", processId);
  }
  return handlers[index];
}

function isWaiting(handler: Handler): bool {
  return handler.process!.waitsFor == Wait.Interrupt;
}

export function isServing(process: Process): bool {
  return handlers[process.id - FIRST_KERNEL_PROCESS].serving;
}

export function interruptCount(irq: u32): u32 {
  return lines[irq].count;
}

/** A line is open while somebody wants its interrupts and nobody is still serving the last. */
function updateMask(irq: u32): void {
  let wanted = false;
  for (let handler = lines[irq].first; handler; handler = handler!.nextOnLine) {
    if (handler.serving) return setMasked(irq, true);
    if (!handler.muted && isWaiting(handler)) wanted = true;
  }
  setMasked(irq, !wanted);
}

export function activateInterruptProcess(body: u32, irq: u32): u32 {
  if (irq == TIMER_IRQ || irq >= IRQ_COUNT)
    panic("a driver asked for the bad interrupt line %d", irq);
  const process = createKernelProcess(body);
  const handler = handlers[process.id - FIRST_KERNEL_PROCESS];
  handler.process = process;
  handler.irq = <u16>irq;
  handler.nextOnLine = lines[irq].first;
  lines[irq].first = handler;
  trace(TraceKind.Handler, process.id, irq);
  wake(process);
  return process.id;
}

export function waitForInterrupt(): void {
  trace(TraceKind.WaitForInterrupt);
  current.waitsFor = Wait.Interrupt;
  endInterrupt();
  block(Wait.Interrupt);
}

export function endInterrupt(): void {
  const handler = handlerOf(current.id);
  handler.serving = false;
  updateMask(handler.irq);
}

export function setMuted(processId: u32, muted: bool): void {
  const handler = handlerOf(processId);
  if (handler.muted == muted) return;
  handler.muted = muted;
  updateMask(handler.irq);
}

/** Makes ready the processes that wait on a line which has interrupted. */
export function wakeHandlers(irq: u32): void {
  if (irq >= IRQ_COUNT || isFalseAlarm(irq)) return;
  trace(TraceKind.Interrupt, irq);
  lines[irq].count++;
  acknowledge(irq);
  // The line may be shared, and only the handlers can tell whose device is asking.
  for (let handler = lines[irq].first; handler; handler = handler!.nextOnLine) {
    if (!isWaiting(handler)) continue;
    handler.serving = true;
    makeReady(handler.process!);
  }
}
