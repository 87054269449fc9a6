// Interrupt processes. The interrupt handler only masks the line and wakes the processes that wait
// on it. Those processes do the work, and may block like any other.
//
// No interrupt is lost while a line is masked: a PCI device holds the line high, and the 8259
// latches an edge. In both cases the interrupt fires as soon as the line is unmasked.
import { TraceKind } from "../../abi/host";
import { Table } from "../../abi/table";
import { panic } from "../hardware/panic";
import { createKernelProcess } from "./lifecycle";
import { IRQ_COUNT, acknowledge, isSpurious, setMasked } from "../hardware/pic";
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
  /**
   * True from an interrupt until the process has finished with it. Its device may still be holding
   * the line high.
   */
  serving: bool;
  /**
   * True if the process needs no interrupts now. It is still woken if another handler has unmasked
   * the line.
   */
  muted: bool;
}

@unmanaged
class Line {
  first: Handler | null;
  /** How many times the line has fired. */
  count: u32;
}

const HANDLER_COUNT: u32 = PROCESS_COUNT - FIRST_KERNEL_PROCESS;
const handlers = changetype<Table<Handler>>(memory.data(HANDLER_COUNT * offsetof<Handler>(), 4));
const lines = changetype<Table<Line>>(memory.data(IRQ_COUNT * offsetof<Line>(), 4));

function handlerOf(processId: u32): Handler {
  const index = processId - FIRST_KERNEL_PROCESS;
  if (index >= HANDLER_COUNT || !handlers[index].process) {
    panic("process %d is not an interrupt process: use activateInterruptProcess", processId);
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

/**
 * Unmasks a line if some handler is waiting for it and no handler is still serving its last
 * interrupt.
 */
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

/** Wakes the processes that wait on a line that has interrupted. */
export function wakeHandlers(irq: u32): void {
  if (irq >= IRQ_COUNT || isSpurious(irq)) return;
  trace(TraceKind.Interrupt, irq);
  lines[irq].count++;
  acknowledge(irq);
  // Wake them all: the line may be shared, and only the handlers can tell which device interrupted.
  for (let handler = lines[irq].first; handler; handler = handler!.nextOnLine) {
    if (!isWaiting(handler)) continue;
    handler.serving = true;
    makeReady(handler.process!);
  }
}
