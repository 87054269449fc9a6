// Serves the requests that the checks make with `ask`.
import { disableInterrupts, enableInterrupts } from "nucleo/abi/cpu";
import { LogEvent } from "nucleo/abi/host";
import { logForIo, setPriority } from "nucleo/abi/system";
import { Table } from "nucleo/abi/table";
import { Message, POOL_SIZE } from "nucleo/io/api/dma";
import { semSignal } from "nucleo/io/api/services";
import * as device from "nucleo/marker/io/device";
import { Probe } from "../protocol";
import { Diagnosis, Line, mistake, probes } from "./observations";
import { PCI_DEVICE } from "./pci";
import { inspectSemaphores, onLeave, usages } from "./semaphores";
import { arm, disarm, gate, raceLine, wasPreempted } from "./steps";
import * as system from "./system";

/** The buffers that have been taken away from the driver. */
const withheld = changetype<Table<usize>>(memory.data(POOL_SIZE * sizeof<usize>(), 4));
let withheldCount: u32 = 0;
let longRunRounds: u32 = 0;

function freeBuffers(): u32 {
  return POOL_SIZE - probes[Probe.DriverBuffers] - withheldCount;
}

function leaveBuffers(count: u32): void {
  while (withheldCount > 0) changetype<Message>(withheld[--withheldCount]).free();
  while (freeBuffers() > count) withheld[withheldCount++] = changetype<usize>(Message.allocate());
}

function inspectStall(irq: u32): void {
  const missing = "init does not call activateInterruptProcess, so nothing handles interrupts";
  const wrong = "activateInterruptProcess is given %d instead of card.irq";
  if (irq != PCI_DEVICE.irq) mistake("", Line.unknown, irq == 0 ? missing : wrong, irq);
  device.serve(Probe.InspectStall, 0);
  inspectSemaphores(Probe.InspectStall);
}

/** @primitive */
export function examine(request: i32, argument: u32): u32 {
  disableInterrupts();
  const answer =
    request < Probe.Device ? serve(request, argument) : device.serve(request, argument);
  probes[Probe.Interrupts] = 0;
  enableInterrupts();
  return answer;
}

function serve(request: i32, argument: u32): u32 {
  const irq = probes[Probe.Line];
  if (request == Probe.Progress || request == Probe.Settle) {
    system.primitive_postponeDeadline();
    probes[Probe.Progress]++;
    if (request == Probe.Settle) setPriority(setPriority(1));
    else if (++longRunRounds == 500) Diagnosis.isOn = false;
    return probes[Probe.Progress];
  }
  if (request == Probe.WasPreempted) return u32(wasPreempted());
  if (request == Probe.Disarm) return u32(disarm());
  if (request == Probe.FreeBuffers) return freeBuffers();
  if (request == Probe.Holder) return usages[argument].isMutex ? usages[argument].holder : 0;
  if (request == Probe.HeldSince) return usages[argument].since;
  if (request == Probe.CallEnded) onLeave(argument >> 2, argument & 3);
  if (request == Probe.DeviceActsAt) arm(argument, false);
  if (request == Probe.PreemptAt) arm(argument, true);
  if (request == Probe.Resume) semSignal(gate);
  if (request == Probe.LeaveBuffers) leaveBuffers(argument);
  if (request == Probe.Interrupt && irq != 0) system.primitive_raiseInterrupt(irq);
  if (request == Probe.PassTime || request == Probe.InspectSetup) device.serve(request, argument);
  if (request == Probe.InspectSetup) Diagnosis.mistakesLeft = u32(Diagnosis.mistakesLeft == 4);
  if (request == Probe.InspectStall) inspectStall(irq);
  if (request == Probe.InspectIdle || request == Probe.InspectEarlyReturn)
    inspectSemaphores(request);
  if (request == Probe.Stop) logForIo(LogEvent.RaceStep, "%d", raceLine, 0, 0, 0);
  if (request == Probe.Stop) system.primitive_reportAndStop();
  if (request == Probe.Watch) probes[Probe.Reads] = probes[Probe.Writes] = 0;
  if (request != Probe.Watch && request != Probe.Doomed) return probes[request];
  probes[request] = argument;
  return 0;
}
