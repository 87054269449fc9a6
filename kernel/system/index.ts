// The `system` module: processes, memory and interrupts. It runs in ring 0 with interrupts off.
import { ExitStatus } from "../abi/host";
import { checkProgress } from "./diagnosis/report";
import { endLine, log } from "./hardware/log";
import { VirtualAddress } from "./hardware/machine";
import { harnessed, optionsComplaint, screenWanted } from "./hardware/options";
import { initPic } from "./hardware/pic";
import { TIMER_IRQ } from "./hardware/pit";
import { checkPowerButton, halted, stop } from "./hardware/power";
import { armPowerButton } from "./hardware/power_button";
import { initScreen } from "./hardware/screen";
import { initSerial } from "./hardware/serial";
import { trace } from "./hardware/trace";
import { freeMemory } from "./memory/frames";
import { mapKernel, mapScreen } from "./memory/kernel_space";
import { initSpaces } from "./memory/process_space";
import { readBootInformation } from "./multiboot";
import { wakeHandlers } from "./process/interrupts";
import { FIRST_BODY, activateKernelProcess, initProcesses } from "./process/lifecycle";
import { PROCESS_COUNT } from "./process/process";
import { current, preemptIfOutranked } from "./process/scheduler";
import { idle, onTimer, startTimer } from "./process/timer";

/** Boots the machine, then becomes the idle process. */
export function start(bootInformation: u32): void {
  initSerial();
  readBootInformation(bootInformation);
  mapKernel();
  if (screenWanted) initScreen(mapScreen);
  if (!harnessed) endLine(); // the firmware may have left a line open
  armPowerButton();
  const complaint = optionsComplaint();
  if (changetype<usize>(complaint)) {
    log(changetype<string>(complaint));
    stop(ExitStatus.BadUsage);
  }
  initSpaces(PROCESS_COUNT);
  log("booted with %d MiB free", freeMemory() >> 20);

  initProcesses();
  initPic();
  startTimer();
  activateKernelProcess(FIRST_BODY);
  while (true) idle();
}

// Called from boot/. So is every function that is marked as a primitive, wherever it is.
export { onException, onKernelTrap } from "./diagnosis/faults";
export { startProcess } from "./process/lifecycle";

export function onInterrupt(irq: u32): void {
  if (halted) return;
  if (irq != TIMER_IRQ) {
    wakeHandlers(irq);
  } else if (onTimer()) {
    checkPowerButton();
    checkProgress();
  }
  preemptIfOutranked();
}

export function callerMemory(): VirtualAddress {
  return current.linearMemory;
}

// Services for `io`, declared in abi/system.ts.
export { abortCaller, failInIo } from "./diagnosis/faults";
export { deadlineAfter, nanoseconds } from "./hardware/clock";
export { logForIo, writeConsole } from "./hardware/log";
export { configuredAddress, configuredIp } from "./hardware/options";
export { makeLevelTriggered } from "./hardware/pic";
export { startTrace, traceDriverFields } from "./hardware/trace";
export { activateKernelProcess, callerId, callerLives } from "./process/lifecycle";
export { mapRegisters } from "./memory/kernel_space";
export {
  activateInterruptProcess,
  endInterrupt,
  setMuted,
  waitForInterrupt,
} from "./process/interrupts";
export {
  kernelSemInit,
  kernelSemSignal,
  kernelSemTryWait,
  kernelSemWait,
  kernelSemWaitUntil,
} from "./process/semaphore";
export { delay, sleep } from "./process/timer";

export function callerMemorySize(): u64 {
  return current.memorySize;
}

export function traceForIo(kind: u32, value: u32): void {
  trace(kind, 0, value);
}
