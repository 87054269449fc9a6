// The `system` module: processes, memory and interrupts. It runs in ring 0 with interrupts off.
import { freeMemory } from "./frames";
import { mapKernel } from "./kernel_space";
import { createKernelProcess, initProcesses } from "./lifecycle";
import { endLine, log } from "./log";
import { VirtualAddress, awaitInterrupt } from "./machine";
import { readBootInformation } from "./multiboot";
import { checkOptions, harnessed, screenWanted } from "./options";
import { initPic } from "./pic";
import { allocateSharedWindow } from "./process_space";
import { current, wake } from "./scheduler";
import { initScreen } from "./screen";
import { initSerial } from "./serial";
import { startTimer } from "./timer";
import { trace } from "./trace";

/** Boots the machine, then becomes the idle process. */
export function start(bootInformation: u32): void {
  initSerial();
  readBootInformation(bootInformation);
  mapKernel();
  if (screenWanted) initScreen();
  if (!harnessed) endLine(); // the firmware may have left a line open
  checkOptions();
  allocateSharedWindow();
  log("booted with %d MiB free", freeMemory() >> 20);

  initProcesses();
  initPic();
  startTimer();
  wake(createKernelProcess());
  while (true) awaitInterrupt();
}

// Called from boot/.
export { onException, onKernelTrap } from "./faults";
export { onInterrupt } from "./interrupts";
export { startProcess } from "./lifecycle";

export function callerMemory(): VirtualAddress {
  return current.linearMemory;
}

// Primitives, listed in boot/primitives.h.
export { fail, trap } from "./faults";
export { freeMemory } from "./frames";
export { activate, terminate } from "./lifecycle";
export { powerOff as shutdown } from "./power";
export { growMemory, shared } from "./process_space";
export { semInit, semSignal, semWait } from "./semaphore";
export { delay } from "./timer";

// Services for `io`, declared in kernel/io/system.ts.
export { abortCaller, failInIo } from "./faults";
export { activateInterruptProcess, endInterrupt, setMuted, waitForInterrupt } from "./interrupts";
export { mapRegisters } from "./kernel_space";
export { isAlive } from "./lifecycle";
export { logForIo, writeConsole } from "./log";
export { configuredAddress, isHarnessed } from "./options";
export { makeLevelTriggered } from "./pic";
export { kernelSemInit, kernelSemSignal, kernelSemTryWait, kernelSemWait } from "./semaphore";
export { startTrace, traceDriverFields } from "./trace";

export function callerMemorySize(): u64 {
  return current.memorySize;
}

export function traceForIo(kind: u32, value: u32): void {
  trace(kind, 0, value);
}
