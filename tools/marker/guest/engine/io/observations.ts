// What the marker has observed of the driver, and the reports of its mistakes. A mistake never fails
// a check, because an unusual driver may be right all the same. It explains a failure that follows.
import { disableInterrupts, enableInterrupts } from "nucleo/abi/cpu";
import { LogEvent } from "nucleo/abi/host";
import { IO_MEMORY_SIZE, USER_DATA_START } from "nucleo/abi/layout";
import { logForIo } from "nucleo/abi/system";
import { Table } from "nucleo/abi/table";
import { ioFrames } from "nucleo/io/api/bus";
import { Probe } from "../protocol";

/** The number that each `Probe` sets or returns. */
export const probes = changetype<Table<u32>>(memory.data(Probe.Device * 4, 4));

/** The lines of the driver that a mistake may cite. `current` is that of the latest step. */
export class Line {
  static readonly unknown: u32 = 0;
  static current: u32 = 0;
  static firstAllocation: u32 = 0;
}

export class Diagnosis {
  /** After `init`, only the first mistake is reported, because later ones are usually its effects. */
  static mistakesLeft: u32 = 4;
  /** False once a run has gone on for long. Looking for mistakes would then only slow it down. */
  static isOn: bool = true;
}

/** `role` is "" if the mistake does not point to one requirement. Turns interrupts on. */
export function mistake(role: string, line: u32, text: string, a: u32 = 0, b: u32 = 0): void {
  if (Diagnosis.mistakesLeft == 0 || !Diagnosis.isOn) return;
  Diagnosis.mistakesLeft--;
  disableInterrupts();
  logForIo(LogEvent.Mistake, "%s,%d", changetype<u32>(role), line, 0, 0);
  logForIo(LogEvent.Mistake, text, a, b, 0, 0);
  enableInterrupts();
}

export function isDriverMemory(physical: u32, size: u32): bool {
  const offset = physical - ioFrames();
  return offset >= USER_DATA_START && offset <= IO_MEMORY_SIZE - size;
}
