// Creating and ending processes.
import { disableInterrupts, enableInterrupts } from "../../abi/cpu";
import { ExitStatus, TraceKind } from "../../abi/host";
import { KERNEL_PRIORITY, MAX_PRIORITY, MAX_PROCESSES } from "../../abi/limits";
import { abortCurrent, panic } from "../hardware/panic";
import { run } from "../../abi/io";
import { enterProgram, instantiateIo, poke64, processEntry } from "../hardware/machine";
import { shutdown } from "../hardware/power";
import { FIRST_KERNEL_PROCESS, PROCESS_COUNT, Process, Wait, processes } from "./process";
import {
  copySpace,
  mapKernelStack,
  mapUserSpace,
  releaseSpace,
  userStackTop,
} from "../memory/process_space";
import { Queue } from "./queue";
import { takeReady } from "./ready";
import { current, switchTo, wake } from "./scheduler";
import { trace } from "../hardware/trace";

/** The `body` value of `main`, and of the kernel's first process. */
export const FIRST_BODY: u32 = 0;

/**
 * The unused process table entries. They are reused oldest first, so that an id is reused as late
 * as possible.
 */
const unused = changetype<Queue>(memory.data(offsetof<Queue>(), 4));
let nextKernelId: u32 = FIRST_KERNEL_PROCESS;
let userProcesses: u32 = 0;
let exitStatus: ExitStatus = ExitStatus.Success;

/**
 * The process that has just ended. Another process frees its memory, because it cannot free the
 * stack that it is running on.
 */
let endedProcess: Process | null = null;

export function initProcesses(): void {
  for (let id: u32 = 0; id < PROCESS_COUNT; id++) processes[id].id = id;
  for (let id: u32 = 1; id <= MAX_PROCESSES; id++) unused.pushBack(processes[id]);
  current.waitsFor = Wait.Nothing;
}

function prepare(process: Process, body: u32, arg: u32, priority: u32): void {
  process.body = body;
  process.arg = arg;
  process.priority = priority;
  process.alive = true;
  process.generation++;
  process.outOfMemory = false;
  // Build the stack that `switchContext` expects: a null frame pointer, which ends backtraces, and
  // a return address.
  process.stackPointer = process.kernelStackTop - 16;
  poke64(process.stackPointer, 0);
  poke64(process.stackPointer + 8, processEntry());
  trace(TraceKind.Create, process.id, priority);
}

export function createKernelProcess(body: u32): Process {
  if (nextKernelId == PROCESS_COUNT) panic("the drivers asked for too many processes");
  const process = processes[nextKernelId++];
  if (!mapKernelStack(process)) panic("too little RAM to boot");
  prepare(process, body, 0, KERNEL_PRIORITY);
  return process;
}

export function activateKernelProcess(body: u32): void {
  wake(createKernelProcess(body));
}

/**
 * Creates a user process and makes it ready. Returns its id, or -1 if processes or memory have run
 * out.
 */
function createUserProcess(body: u32, arg: u32, priority: u32): i32 {
  const process = unused.pop();
  if (!process) return -1;
  if (
    !mapKernelStack(process) ||
    !mapUserSpace(process) ||
    (body != FIRST_BODY && !copySpace(process, current))
  ) {
    releaseSpace(process);
    unused.pushFront(process);
    return -1;
  }
  prepare(process, body, arg, priority);
  userProcesses++;
  wake(process);
  return process.id;
}

/** @primitive */
export function activate(body: u32, arg: u32, priority: u32): i32 {
  if (priority == 0 || priority > <u32>current.priority) {
    abortCurrent(
      "bad priority %d: it must be from 1 to the caller's own, %d",
      priority,
      current.priority,
    );
  }
  if (body == FIRST_BODY) abortCurrent("the body given to activate is null");
  return createUserProcess(body, arg, priority);
}

/** Where every process begins, on its own kernel stack. */
export function startProcess(): void {
  const process = current;
  if (process.isUser) enterProgram(userStackTop(process), process.body, process.arg);
  enableInterrupts();
  if (process.id == FIRST_KERNEL_PROCESS) instantiateIo();
  run(process.body);
  disableInterrupts();
  if (process.id != FIRST_KERNEL_PROCESS)
    panic("interrupt process %d returned: it must loop forever", process.id);
  if (createUserProcess(FIRST_BODY, 0, MAX_PRIORITY) < 0) panic("too little RAM to start main");
  reap();
}

/**
 * After starting the drivers, the kernel's first process frees the memory of each process that
 * ends.
 */
function reap(): void {
  while (true) {
    switchTo(takeReady());
    const process = endedProcess!;
    releaseSpace(process);
    process.alive = false;
    unused.pushBack(process);
    if (--userProcesses == 0) shutdown(exitStatus);
  }
}

/** @primitive */
export function terminate(): void {
  trace(TraceKind.End, current.id);
  endedProcess = current;
  switchTo(processes[FIRST_KERNEL_PROCESS]);
}

export function terminateAborted(): void {
  if (current.body == FIRST_BODY) exitStatus = ExitStatus.Failure;
  terminate();
}

/** @primitive */
export function processId(): i32 {
  return current.id;
}

/** The running process's id in the low 16 bits, and its generation in the high 16. */
export function callerId(): u32 {
  return ((<u32>current.generation) << 16) | current.id;
}

export function callerLives(caller: u32): bool {
  const id = caller & 0xffff;
  return id < PROCESS_COUNT && processes[id].alive && processes[id].generation == caller >> 16;
}
