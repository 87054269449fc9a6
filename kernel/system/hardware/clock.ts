// The time since boot. It comes from a counter of known speed, so there is nothing to calibrate,
// and a late interrupt loses no time: ACPI's, or on a machine without one, the timer chip's.
import { inl } from "../../abi/cpu";
import { timerPort } from "./acpi";
import { PIT_HZ, readCounter, startCounter } from "./pit";

export const MILLISECOND: u64 = 1_000_000;
export const SECOND: u64 = 1000 * MILLISECOND;
const ACPI_HZ: u64 = 3579545;

let lastReading: u32 = 0;
let counted: u64 = 0;

export function startClock(): void {
  if (timerPort == 0) startCounter();
  nanoseconds();
  counted = 0;
}

/** How long the clock may go unread. ACPI's counter wraps in 4.7 s, and the chip's in 55 ms. */
export function longestSilence(): u64 {
  return timerPort != 0 ? SECOND : 20 * MILLISECOND;
}

/** Never goes back, and is less than a microsecond behind. @primitive */
export function nanoseconds(): u64 {
  const reading = timerPort != 0 ? inl(timerPort) : readCounter();
  counted += (reading - lastReading) & (timerPort != 0 ? 0xffffff : 0xffff);
  lastReading = reading;
  const hertz = timerPort != 0 ? ACPI_HZ : PIT_HZ;
  return (counted / hertz) * SECOND + ((counted % hertz) * SECOND) / hertz;
}

/** The clock's reading once `ms` have surely passed. For 0, a time that has come already. */
export function deadlineAfter(ms: u32): u64 {
  return ms == 0 ? 0 : nanoseconds() + ms * MILLISECOND + 1000;
}

/** A poll takes about a microsecond, so these end a wait on a machine whose clock stands still. */
const MAX_POLLS: u32 = 10_000_000;

/** The limit of a wait that polls a device. */
@unmanaged
export class Patience {
  private since: u64;
  private polls: u32;

  /** Starts a new wait. */
  renew(): void {
    this.polls = 0;
  }

  /** Call it at each poll. False once the wait has lasted for `limit` nanoseconds. */
  lasts(limit: u64): bool {
    if (this.polls == 0) this.since = nanoseconds();
    if (this.polls < MAX_POLLS) this.polls++;
    return this.polls < MAX_POLLS && nanoseconds() - this.since < limit;
  }
}
