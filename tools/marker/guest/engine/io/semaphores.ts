// The driver API's semaphores, which also look for the mistakes that students usually make with them.
import { MAX_DRIVER_SEMAPHORES, MAX_PROCESSES, MAX_SEMAPHORES } from "nucleo/abi/limits";
import { Table } from "nucleo/abi/table";
import * as plain from "nucleo/io/api/services";
import { NEVER, Semaphore, Time } from "nucleo/io/api/services";
import * as device from "nucleo/marker/io/device";
import { Ending, Probe, Role } from "../protocol";
import { Diagnosis, Line, mistake, probes } from "./observations";
import { currentProcess } from "./steps";

@unmanaged
class Usage {
  /** The line of its `semInit`, and the tokens that it started with. */
  line: u32;
  initial: u32;
  /** The tokens, minus the processes that wait. */
  count: i32;
  /** True if it starts with one token, unless the interrupt process only ever signals it. */
  isMutex: bool;
  wasSignalled: bool;
  wasTakenByHandler: bool;
  /** The process that took the latest token and has not signalled since, and when it took it. */
  holder: u32;
  since: u32;
  /** The last holder, until it leaves the driver. */
  releaser: u32;
  /** How the holder has left the driver, or -1 if it has not. */
  ending: Ending;
}

export const usages = changetype<Table<Usage>>(
  memory.data(MAX_DRIVER_SEMAPHORES * offsetof<Usage>(), 4),
);
let created: u32 = 0;
let hasMutex = false;
/** Where a process last went to sleep while it held a mutex. */
let sleepLine: u32 = 0;

/** What is wrong with a mutex that stays held, for each `Ending` before `Sleeps`. */
const LEAKS: StaticArray<string> = [
  "the interrupt process took this semaphore, and did not call semSignal on it",
  "an earlier call returned without semSignal on this semaphore",
  "an earlier call returned false without semSignal on this semaphore",
  "an earlier caller was aborted while it held this semaphore",
];

function usageOf(semaphore: Semaphore): Usage {
  if (semaphore - MAX_SEMAPHORES < created) return usages[semaphore - MAX_SEMAPHORES];
  // The kernel is about to panic. If the driver has no mutex, that is the semaphore that is missing.
  const role = hasMutex ? Role.Sleeping : Role.Locking;
  mistake(role, Line.current, "this semaphore was never created: call semInit in init");
  return usages[0];
}

export function semInit(value: u32, name: string = "unnamed"): Semaphore {
  const semaphore = plain.semInit(value, name);
  created = semaphore - MAX_SEMAPHORES + 1;
  const usage = usageOf(semaphore);
  usage.line = Line.current;
  usage.count = usage.initial = value;
  if (value == 1) hasMutex = usage.isMutex = true;
  return semaphore;
}

export function semWait(semaphore: Semaphore): void {
  if (Diagnosis.isOn) semWaitUntil(semaphore, NEVER);
  else plain.semWait(semaphore);
}

export function semTryWait(semaphore: Semaphore): bool {
  return semWaitUntil(semaphore, 0);
}

export function semWaitUntil(semaphore: Semaphore, deadline: Time): bool {
  const usage = usageOf(semaphore);
  const process = currentProcess();
  if (isDefined(device.kernelDeadline)) deadline = device.kernelDeadline(deadline);
  if (usage.count-- <= 0 && deadline != 0) inspectSleep(usage, process);
  const taken = plain.semWaitUntil(semaphore, deadline);
  if (!usage.isMutex) onLeave(process, -1);
  if (!taken) usage.count++;
  else {
    usage.holder = process;
    usage.since = probes[Probe.Progress];
    usage.ending = -1;
    if (process > MAX_PROCESSES) usage.wasTakenByHandler = true;
  }
  return taken;
}

export function semSignal(semaphore: Semaphore): void {
  if (!Diagnosis.isOn) return plain.semSignal(semaphore);
  const usage = usageOf(semaphore);
  if (!usage.wasTakenByHandler && currentProcess() > MAX_PROCESSES) usage.isMutex = false;
  // A second signal in one call may be on an error path, whose own requirement is then the broken one.
  const role = usage.releaser == currentProcess() ? "" : Role.Locking;
  const text = "semSignal gives a second token to a mutex, so two callers can enter together";
  if (++usage.count > 1 && usage.isMutex) mistake(role, Line.current, text);
  usage.wasSignalled = true;
  usage.releaser = usage.holder;
  usage.holder = 0;
  usage.ending = -1;
  plain.semSignal(semaphore);
}

/** Records how a process has left the driver. Returns true if it holds a mutex. */
export function onLeave(process: u32, ending: Ending): bool {
  let holdsAny = false;
  for (let index: u32 = 0; index < created; index++) {
    const usage = usages[index];
    if (usage.releaser == process) usage.releaser = 0;
    if (usage.holder != process || !usage.isMutex) continue;
    // A mutex that an earlier call has leaked stays leaked.
    if (usage.ending < 0 || usage.ending == Ending.Sleeps) usage.ending = ending;
    holdsAny = true;
  }
  return holdsAny;
}

/** Explains why a mutex is not free, if its holder has left it in a way that cannot be right. */
function inspectHolder(usage: Usage, line: u32): void {
  // If only an error path leaks the mutex, the requirement about that error is the broken one.
  const role = usage.ending <= Ending.Returned ? Role.Locking : "";
  if (<u32>usage.ending < <u32>LEAKS.length) mistake(role, line, LEAKS[usage.ending]);
}

function inspectSleep(usage: Usage, process: u32): void {
  if (!usage.isMutex && onLeave(process, Ending.Sleeps)) sleepLine = Line.current;
  if (!usage.isMutex) return;
  inspectHolder(usage, Line.current);
  const twice = "a process calls semWait on a semaphore that it already holds";
  if (usage.holder == process) mistake(Role.Locking, Line.current, twice);
  const asleep = "a caller sleeps here while it holds a mutex that the interrupt process needs";
  if (usage.ending == Ending.Sleeps && process > MAX_PROCESSES)
    mistake(Role.Sleeping, sleepLine, asleep);
}

/** Explains a caller that waits when it should not, or else one that should have waited. */
export function inspectSemaphores(request: Probe): void {
  const isStalled = request != Probe.InspectEarlyReturn;
  // A semaphore explains an idle device only if it was meant to be the mutex.
  if (request == Probe.InspectIdle && (hasMutex || created < 2)) return;
  for (let index: u32 = 0; index < created; index++) {
    const usage = usages[index];
    const line = usage.line;
    if (isStalled && usage.isMutex && usage.count < 0) inspectHolder(usage, line);
    if (usage.wasSignalled) continue;
    if (isStalled && usage.initial == 0 && usage.count < 0)
      mistake("", line, "this semaphore starts at 0, and semSignal has never been called on it");
    if (!isStalled && usage.holder != 0 && usage.initial > 0)
      mistake("", line, "this semaphore starts at %d, so semWait does not wait", usage.initial);
  }
}
