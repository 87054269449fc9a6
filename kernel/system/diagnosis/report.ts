// Detects deadlocks and time-outs, and logs what each process is waiting for.
import { ExitStatus, LogEvent } from "../../abi/host";
import { IO_MEMORY } from "../../abi/layout";
import { MAX_PROCESSES, MAX_SEMAPHORES } from "../../abi/limits";
import { logBacktrace } from "./backtrace";
import { interruptCount, isServing } from "../process/interrupts";
import { describe } from "../../abi/io";
import { emitEvent, endLine, log, print, printString, startLine } from "../hardware/log";
import { VirtualAddress, frameAddress } from "../hardware/machine";
import { deadline, harnessed, setDeadline } from "../hardware/options";
import { IRQ_COUNT } from "../hardware/pic";
import { shutdown, stop } from "../hardware/power";
import { stalled } from "../hardware/serial";
import { FIRST_KERNEL_PROCESS, PROCESS_COUNT, Process, Wait, processes } from "../process/process";
import { now } from "../process/timer";
import { current, idle } from "../process/scheduler";
import { kernelSemaphoreName } from "../process/semaphore";

/** Further processes get a line in the report, but no backtrace. */
const MAX_BACKTRACES: u32 = 16;

/** Runs at every tick. */
export function checkProgress(): void {
  // Time spent waiting for the harness to read the output does not count towards the time-out.
  if (stalled && harnessed && deadline != 0) setDeadline(deadline + 1);
  if (now == deadline) timeOut();
  if (current == idle) checkForDeadlock();
}

/** Only a user process can signal a user semaphore, so if all wait on one, they wait forever. */
function checkForDeadlock(): void {
  let stuck = false;
  for (let id: u32 = 1; id <= MAX_PROCESSES; id++) {
    if (!processes[id].alive) continue;
    if (<u32>processes[id].waitsFor >= MAX_SEMAPHORES || processes[id].alarm != 0) return;
    stuck = true;
  }
  if (!stuck) return;
  log("deadlock: every process waits on a semaphore that nothing can signal");
  logProcesses(0);
  shutdown(ExitStatus.Failure);
}

/**
 * Logs the state of the machine, and stops it. `frame` is the stack frame of the code that was
 * running.
 */
export function timeOut(frame: VirtualAddress = frameAddress()): void {
  log("time-out: the program is still running");
  logProcesses(frame);
  for (let irq: u32 = 0; irq < IRQ_COUNT; irq++) {
    if (interruptCount(irq) == 0) continue;
    emitEvent(LogEvent.Interrupts, irq, interruptCount(irq));
    log("interrupts on line %d: %d", irq, interruptCount(irq));
  }
  describe();
  stop(ExitStatus.TimeOut);
}

function logProcesses(runningFrame: VirtualAddress): void {
  let shown: u32 = 0;
  for (let id: u32 = 1; id < PROCESS_COUNT; id++) {
    const process = processes[id];
    if (!process.alive || isIdleKernelProcess(process)) continue;
    logState(process);
    if (shown++ >= MAX_BACKTRACES) continue;
    logBacktrace(process, process == current ? runningFrame : process.stackPointer);
  }
}

/** True for a kernel process that has nothing to do. */
function isIdleKernelProcess(process: Process): bool {
  if (process.isUser || process == current) return false;
  if (process.id == FIRST_KERNEL_PROCESS) return process.waitsFor == Wait.Nothing;
  return process.waitsFor != Wait.Nothing && !isServing(process);
}

function logState(process: Process): void {
  const reason = process.waitsFor;
  startLine();
  if (process == current) emitEvent(LogEvent.Running, process.id);
  else if (reason == Wait.Nothing) emitEvent(LogEvent.Ready, process.id);
  else emitEvent(LogEvent.Waiting, process.id, <u32>reason);
  if (process.isUser) print("  process %d (priority %d) ", process.id, process.priority);
  else print("  kernel process %d ", process.id);
  if (process == current) print("is running");
  else if (reason == Wait.Nothing) print("is ready");
  else if (reason == Wait.Timer) print("sleeps in delay");
  else if (reason == Wait.Alarm) print("sleeps");
  else if (<u32>reason < MAX_SEMAPHORES) print("waits on semaphore %d", reason);
  else {
    print("waits on the kernel's semaphore %d, ", reason);
    printString(IO_MEMORY, kernelSemaphoreName(reason));
  }
  endLine();
}
