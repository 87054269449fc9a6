// Handles faults. A fault in a user process aborts only that process. A fault in the kernel is a
// panic.
import { ExitStatus, LogEvent } from "../../abi/host";
import { IO_MEMORY, IO_MEMORY_SIZE, SHARED_START, USER_SLOT_SIZE } from "../../abi/layout";
import { logBacktrace } from "./backtrace";
import { terminateAborted } from "../process/lifecycle";
import { emitEvent, endLine, format, print, printString, startLine } from "../hardware/log";
import {
  VirtualAddress,
  frameAddress,
  halt,
  ioFrames,
  peek16,
  systemMemory,
} from "../hardware/machine";
import { kernelStringSize, stringSize } from "../hardware/strings";
import { abortCurrent, raised } from "../hardware/panic";
import { stop } from "../hardware/power";
import { growUserStack, isUserStack } from "../memory/process_space";
import { timeOut } from "./report";
import { current } from "../process/scheduler";

enum Exception {
  NonMaskableInterrupt = 2,
  InvalidOpcode = 6,
  DoubleFault = 8,
  GeneralProtection = 13,
  PageFault = 14,
}
const PAGE_WAS_PRESENT: u32 = 1;

/** The order must match boot/wasm-rt.h. */
enum Trap {
  OutOfBounds,
  IntegerOverflow,
  DivisionByZero,
  InvalidConversion,
  Unreachable,
  BadIndirectCall,
  OutOfMemory,
}

let panicking = false;

/**
 * Starts the log line that names the cause. Unless a user process is at fault, this begins a panic.
 */
function beginReport(userAtFault: bool): void {
  startLine();
  if (userAtFault && current.isUser) {
    print("process %d aborted: ", current.id);
    return emitEvent(LogEvent.Aborted, current.id);
  }
  if (panicking) halt();
  panicking = true;
  print("kernel panic in process %d: ", current.id);
  emitEvent(LogEvent.Panic, current.id);
}

/** Ends the line, logs a backtrace, and ends the process or the machine. Never returns. */
function finishReport(frame: VirtualAddress): void {
  endLine();
  logBacktrace(current, frame, !panicking);
  abortOrHalt();
}

/** `nucleo debug` has a breakpoint here. */
function abortOrHalt(): void {
  if (panicking) stop(ExitStatus.Panic);
  terminateAborted();
  unreachable();
}

/** Like `abortCurrent`, but the strings are in `io`'s memory. */
export function abortCaller(cause: usize, a: i64, b: i64, c: i64): void {
  beginReport(true);
  format(IO_MEMORY, cause, a, b, c, 0);
  finishReport(frameAddress());
}

function sizeOf(base: VirtualAddress, text: usize): u32 {
  if (base != current.linearMemory) return kernelStringSize(base, text);
  return stringSize(base, text, SHARED_START, current.memorySize);
}

function printText(base: VirtualAddress, text: usize): void {
  printString(base, text, sizeOf(base, text));
}

/**
 * True for a library file, whose name asc starts with "~". The backtrace shows the user's file
 * instead.
 */
function isLibrary(base: VirtualAddress, file: usize): bool {
  return sizeOf(base, file) > 0 && peek16(base + file) == "~".charCodeAt(0);
}

/** Reports a failed `assert` or a `throw`, whose strings are in the linear memory at `base`. */
function reportFailedAssert(base: VirtualAddress, message: usize, file: usize, line: u32): void {
  beginReport(base == current.linearMemory);
  if (message == 0) print("assertion failed");
  else printText(base, message);
  if (file != 0 && !isLibrary(base, file)) {
    print(" (");
    printText(base, file);
    print(":%d)", line);
  }
  finishReport(frameAddress());
}

/** @primitive */
export function fail(message: usize, file: usize, line: u32): void {
  reportFailedAssert(current.linearMemory, message, file, line);
}

export function failInIo(message: usize, file: usize, line: u32): void {
  reportFailedAssert(IO_MEMORY, message, file, line);
}

/** What `assert` calls in this module. */
export function failInSystem(
  message: string | null,
  file: string | null,
  line: u32,
  _column: u32,
): void {
  reportFailedAssert(systemMemory(), changetype<usize>(message), changetype<usize>(file), line);
}

function trapName(trap: u32): string {
  if (trap == Trap.OutOfBounds) return "out-of-bounds memory access";
  if (trap == Trap.IntegerOverflow) return "integer overflow";
  if (trap == Trap.DivisionByZero) return "division by zero";
  if (trap == Trap.InvalidConversion) return "invalid conversion to an integer";
  if (trap == Trap.BadIndirectCall) return "bad indirect call";
  // AssemblyScript's allocator executes `unreachable` when it is refused memory.
  if (trap == Trap.OutOfMemory || current.outOfMemory)
    return "out of memory: the heap is exhausted";
  return "unreachable code was reached";
}

/** Handles a wasm trap in the program. @primitive */
export function trap(kind: u32): void {
  abortCurrent(trapName(kind));
}

/**
 * Handles a wasm trap in `system` or `io`, including the one that hardware/panic.ts causes on
 * purpose.
 */
export function onKernelTrap(kind: u32): void {
  const cause = raised.cause;
  const isRaised = changetype<usize>(cause) != 0;
  raised.cause = null;
  beginReport(isRaised && raised.blamesCaller);
  print(isRaised ? changetype<string>(cause) : trapName(kind), raised.a, raised.b);
  finishReport(frameAddress());
}

/**
 * Handles a CPU exception. `frame` is a stack frame whose return address is the faulting
 * instruction.
 */
export function onException(
  vector: u32,
  error: u32,
  inRing3: bool,
  address: VirtualAddress,
  frame: VirtualAddress,
): void {
  // The harness signals a time-out with an NMI, which arrives even when interrupts are off.
  if (vector == Exception.NonMaskableInterrupt) timeOut(frame);
  const absent = vector == Exception.PageFault && !(error & PAGE_WAS_PRESENT);
  const onStack = absent && inRing3 && isUserStack(current, address);
  if (onStack && growUserStack(current, address)) return;

  beginReport(inRing3);
  if (onStack) print(current.outOfMemory ? "out of memory for the stack" : "stack overflow");
  else if (vector == Exception.PageFault) describePageFault(address, inRing3);
  else if (vector == Exception.GeneralProtection) print("general protection fault");
  else if (vector == Exception.InvalidOpcode) print("invalid instruction");
  else if (vector == Exception.DoubleFault) print("kernel stack overflow");
  else print("CPU exception %d", vector);
  finishReport(frame);
}

function describePageFault(address: VirtualAddress, inRing3: bool): void {
  let offset = address - current.linearMemory;
  const inDriver = offset >= USER_SLOT_SIZE && !inRing3;
  if (inDriver) offset = address - IO_MEMORY;
  if (offset < SHARED_START) print("null pointer access at %x", offset);
  else if (offset < USER_SLOT_SIZE) print("out-of-bounds memory access at %x", offset);
  else print("page fault at %x", address);
  if (inDriver && current.isUser && offset >= SHARED_START && offset < current.memorySize)
    print(
      ": a user pointer cannot be dereferenced in a driver, where load, store and memory.copy reach the driver's own memory; go through a UserBuffer",
    );
  else if (inDriver && offset - ioFrames() < IO_MEMORY_SIZE)
    print(": this looks like a physical address, which is for a device; Message.at converts it");
}
