// The driver API of a kernel that is built for marking. It is the normal API, with checks of how it
// is used.
import * as cpu from "nucleo/abi/cpu";
import { traceDriverFields } from "nucleo/abi/system";
import * as plain from "nucleo/io/api/services";
import { Line, mistake, probes } from "nucleo/marker/engine/io/observations";
import { onLeave } from "nucleo/marker/engine/io/semaphores";
import { currentProcess, uninterruptedStep } from "nucleo/marker/engine/io/steps";
import { Ending, Probe, Role } from "nucleo/marker/engine/protocol";
import * as device from "nucleo/marker/io/device";

export * from "nucleo/io/api/index";
export { now } from "nucleo/marker/io/device";
export { Message, UserBuffer } from "nucleo/marker/engine/io/memory";
export { semInit, semSignal } from "nucleo/marker/engine/io/semaphores";
export { semTryWait, semWait, semWaitUntil } from "nucleo/marker/engine/io/semaphores";

/** This many interrupts in a row, with no request from the check, show that they never stop. */
const FLOOD: u32 = 4000;
/** A driver that logs each of many thousands of messages would take minutes to mark. */
let linesLeft: i64 = 200;

export function log(template: string, a: i64 = 0, b: i64 = 0, c: i64 = 0, d: i64 = 0): void {
  if (linesLeft-- > 0) plain.log(template, a, b, c, d);
}

function beginAccess(port: u16): void {
  device.checkPort(port);
  cpu.disableInterrupts();
  if (TRACE) traceDriverFields();
}

function input(port: u16, size: u32): u32 {
  beginAccess(port);
  uninterruptedStep();
  const value = size == 4 ? device.inl(port) : size == 2 ? <u32>cpu.inw(port) : <u32>cpu.inb(port);
  cpu.enableInterrupts();
  return value;
}

function output(port: u16, size: u32, value: u32): void {
  beginAccess(port);
  if (size == 4) device.outl(port, value);
  else if (size == 2) cpu.outw(port, <u16>value);
  else cpu.outb(port, <u8>value);
  cpu.enableInterrupts();
}

export function inb(port: u16): u8 {
  return <u8>input(port, 1);
}

export function outb(port: u16, value: u8): void {
  output(port, 1, value);
}

export function inw(port: u16): u16 {
  return <u16>input(port, 2);
}

export function outw(port: u16, value: u16): void {
  output(port, 2, value);
}

export function inl(port: u16): u32 {
  return input(port, 4);
}

export function outl(port: u16, value: u32): void {
  output(port, 4, value);
}

export function activateInterruptProcess(body: () => void, irq: u32): plain.ProcessId {
  probes[Probe.Line] = irq;
  return plain.activateInterruptProcess(body, irq);
}

export function waitForInterrupt(): void {
  onLeave(currentProcess(), Ending.WaitsForInterrupt);
  if (++probes[Probe.Interrupts] == FLOOD) mistake(Role.Batches, Line.current, device.UNANSWERED);
  plain.waitForInterrupt();
}
