// The driver API of a kernel that is built for marking. It has the same names, and checks each call.
import { disableInterrupts, enableInterrupts } from "nucleo/abi/cpu";
import { HEADER_SIZE } from "nucleo/abi/network";
import { traceDriverFields } from "nucleo/abi/system";
import { Message as PlainMessage } from "nucleo/io/api/dma";
import * as plain from "nucleo/io/api/services";
import { Caller, ProcessId, Semaphore, Time } from "nucleo/io/api/services";
import { UserBuffer as PlainBuffer } from "nucleo/io/api/user_buffer";
import { checkPort, readForDriver, writeForDriver } from "nucleo/marker/io/card";
import {
  noteAccess,
  noteBuffers,
  noteHeld,
  noteLine,
  noteSemaphore,
} from "nucleo/marker/io/examiner";
import { FREED_BYTE, isFromFreed } from "nucleo/marker/protocol";
import { step, stepUninterrupted } from "nucleo/marker/io/steps";

export {
  Caller,
  HEADER_SIZE,
  MAX_PAYLOAD,
  MESSAGE_SIZE,
  NEVER,
  PciFunction,
  ProcessId,
  Semaphore,
  Table,
  Time,
  abortCaller,
  physicalAddress,
} from "nucleo/io/api/index";

/** A driver that logs each of many thousands of messages would take minutes to mark. */
let linesLeft: u32 = 200;

export function log(template: string, a: i64 = 0, b: i64 = 0, c: i64 = 0, d: i64 = 0): void {
  if (linesLeft == 0) return;
  linesLeft--;
  plain.log(template, a, b, c, d);
}

function beforePort(port: u16): void {
  checkPort(port);
  step();
  disableInterrupts();
  if (TRACE) traceDriverFields();
}

export function inl(port: u16): u32 {
  beforePort(port);
  stepUninterrupted();
  const value = readForDriver(port);
  enableInterrupts();
  step();
  return value;
}

export function outl(port: u16, value: u32): void {
  beforePort(port);
  writeForDriver(port, value);
  enableInterrupts();
  step();
}

export function semInit(value: u32, name: string = "unnamed"): Semaphore {
  const semaphore = plain.semInit(value, name);
  noteSemaphore(semaphore, value);
  return semaphore;
}

export function semWait(semaphore: Semaphore): void {
  semWaitUntil(semaphore, plain.NEVER);
}

export function semWaitUntil(semaphore: Semaphore, deadline: Time): bool {
  step();
  return afterWait(semaphore, plain.semWaitUntil(semaphore, deadline));
}

export function semTryWait(semaphore: Semaphore): bool {
  step();
  return afterWait(semaphore, plain.semTryWait(semaphore));
}

function afterWait(semaphore: Semaphore, taken: bool): bool {
  if (taken) noteHeld(semaphore, true);
  step();
  return taken;
}

export function semSignal(semaphore: Semaphore): void {
  step();
  noteHeld(semaphore, false);
  plain.semSignal(semaphore);
  step();
}

export function activateInterruptProcess(body: () => void, irq: u32): ProcessId {
  noteLine(irq);
  return plain.activateInterruptProcess(body, irq);
}

export function waitForInterrupt(): void {
  step();
  plain.waitForInterrupt();
  step();
}

export function setMuted(process: ProcessId, muted: bool): void {
  step();
  plain.setMuted(process, muted);
  step();
}

export function callerId(): Caller {
  step();
  return plain.callerId();
}

export function isAlive(caller: Caller): bool {
  step();
  return plain.isAlive(caller);
}

@unmanaged
export class Message {
  src: u32;
  dst: u32;
  len: u32;

  get payload(): usize {
    return changetype<usize>(this) + HEADER_SIZE;
  }

  static at(physical: u32): Message {
    step();
    return changetype<Message>(PlainMessage.at(physical));
  }

  static tryAllocate(): Message | null {
    step();
    const message = PlainMessage.tryAllocate();
    if (message) noteBuffers(1);
    step();
    return changetype<Message | null>(message);
  }

  static allocate(): Message {
    const message = Message.tryAllocate();
    return message ? message : changetype<Message>(PlainMessage.allocate());
  }

  /** Spoils the buffer, as its next user would. */
  free(): void {
    step();
    changetype<PlainMessage>(this).free();
    noteBuffers(-1);
    memory.fill(changetype<usize>(this), FREED_BYTE, 32);
    step();
  }
}

@unmanaged
export class UserBuffer {
  static check(pointer: usize, size: u64, name: string = "a pointer"): UserBuffer {
    step();
    return changetype<UserBuffer>(PlainBuffer.check(pointer, size, name));
  }

  readU64(): u64 {
    const value = this.afterStep(0, 8, false).readU64();
    step();
    return value;
  }

  writeU32(value: u32): void {
    this.afterStep(0, 4, true).writeU32(value);
    step();
  }

  writeU64(value: u64): void {
    this.afterStep(0, 8, true).writeU64(value);
    step();
  }

  write(from: usize, size: u32, offset: u32 = 0): void {
    this.afterStep(offset, size, true).write(from, size, offset);
    step();
  }

  read(to: usize, size: u32, offset: u32 = 0): void {
    this.afterStep(offset, size, false).read(to, size, offset);
    step();
  }

  private afterStep(offset: u32, size: u32, isWrite: bool): PlainBuffer {
    step();
    assert(!isFromFreed(size), "the driver read a message's len from a buffer that had been freed");
    noteAccess(changetype<usize>(this) + offset, size, isWrite);
    return changetype<PlainBuffer>(this);
  }
}
