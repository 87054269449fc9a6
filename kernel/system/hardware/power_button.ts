// ACPI's power button, and switching the machine off (ACPI 6.5, sections 4.8.2.2 and 4.8.3).
//
// The button is polled at each clock tick. That is quick enough, and it also works after the
// machine has halted, when no interrupt process can run.
import { inw, outb, outw } from "../../abi/cpu";
import { acpiEnableCommand, acpiEnablePort, powerRegisters } from "./acpi";

const BUTTON: u16 = 1 << 8;

enum Control {
  /** SCI_EN: power events go to the kernel, and not to the firmware. */
  AcpiEnabled = 1 << 0,
  SleepTypeShift = 10,
  SleepType = 7 << 10,
  Sleep = 1 << 13,
}

/** About three seconds, because reading a port takes about a microsecond. */
const MAX_ENABLE_POLLS: u32 = 3_000_000;

function isAcpiEnabled(): bool {
  return (inw(powerRegisters[0].control) & Control.AcpiEnabled) != 0;
}

export function armPowerButton(): void {
  if (!powerRegisters[0].status || !powerRegisters[0].control) return;
  if (acpiEnablePort && acpiEnableCommand && !isAcpiEnabled()) {
    outb(acpiEnablePort, acpiEnableCommand);
    for (let reads: u32 = 0; reads < MAX_ENABLE_POLLS && !isAcpiEnabled(); reads++);
  }
  for (let set: u32 = 0; set < 2; set++) {
    const registers = powerRegisters[set];
    // Disable all other events. One would hold ACPI's interrupt line high for ever, and a card may
    // share that line.
    for (let byte: u16 = 0; byte < registers.generalSize; byte++)
      outb(registers.generalEnable + byte, 0);
    if (!registers.status) continue;
    outw(registers.status, BUTTON); // writing a status bit clears it
    outw(registers.enable, BUTTON);
  }
}

export function powerButtonPressed(): bool {
  for (let set: u32 = 0; set < 2; set++) {
    const port = powerRegisters[set].status;
    // A port that has no device behind it reads as all ones.
    const status = port ? inw(port) : 0;
    if (status & BUTTON && status != 0xffff) return true;
  }
  return false;
}

/**
 * Asks the firmware to cut the power. That may take a moment, or never happen if the ACPI tables do
 * not say how.
 */
export function switchOff(): void {
  writeSleepType(0);
  writeSleepType(Control.Sleep);
}

function writeSleepType(command: u32): void {
  for (let set: u32 = 0; set < 2; set++) {
    const registers = powerRegisters[set];
    if (!registers.control || registers.softOff < 0) continue;
    const kept = inw(registers.control) & ~(Control.SleepType | Control.Sleep);
    const type = (<u32>registers.softOff) << Control.SleepTypeShift;
    outw(registers.control, <u16>(kept | type | command));
  }
}
