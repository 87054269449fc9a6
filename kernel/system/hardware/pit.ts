// The 8254 timer (PIT). Counter 0 is a one-shot alarm. Counter 2 runs freely, as a clock for
// machines without ACPI.
import { inb, outb } from "../../abi/cpu";
import { setMasked } from "./pic";

export const TIMER_IRQ: u32 = 0;
export const PIT_HZ: u64 = 1193182;

const ALARM_PORT: u16 = 0x40;
const COUNTER_PORT: u16 = 0x42;
const COMMAND_PORT: u16 = 0x43;
/** Bit 0 enables counter 2. Bit 1 would connect it to the speaker. */
const GATE_PORT: u16 = 0x61;

enum Command {
  Alarm = 0 << 6,
  Counter = 2 << 6,
  Latch = 0 << 4,
  LoadBothBytes = 3 << 4,
  Once = 0 << 1,
  Repeatedly = 2 << 1,
}

/** True once a timer interrupt has reached the CPU. */
export let timerWorks = false;

export function noteTimerInterrupt(): void {
  timerWorks = true;
}

function load(port: u16, mode: Command, count: u16): void {
  outb(COMMAND_PORT, <u8>(mode | Command.LoadBothBytes));
  outb(port, <u8>count);
  outb(port, <u8>(count >> 8));
}

/**
 * Sets the alarm, replacing any earlier one. It never fires early, except that the longest delay is
 * 54 ms.
 */
export function interruptIn(nanoseconds: u64): void {
  const count = (min(nanoseconds, 54_000_000) * PIT_HZ) / 1_000_000_000 + 2;
  load(ALARM_PORT, Command.Alarm | Command.Once, <u16>count);
  setMasked(TIMER_IRQ, false);
}

export function startCounter(): void {
  outb(GATE_PORT, (inb(GATE_PORT) & 0x0c) | 1);
  load(COUNTER_PORT, Command.Counter | Command.Repeatedly, 0);
}

/** Counts up, and wraps at 16 bits. */
export function readCounter(): u32 {
  outb(COMMAND_PORT, <u8>(Command.Counter | Command.Latch));
  const low: u32 = inb(COUNTER_PORT);
  return -(low | ((<u32>inb(COUNTER_PORT)) << 8));
}
