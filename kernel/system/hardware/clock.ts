// The time since boot. It is read from a free-running counter of known frequency, so it needs no
// calibration, and a late interrupt loses no time. The counter is ACPI's timer or, without ACPI,
// the 8254's.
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

/**
 * The longest safe interval between readings. ACPI's counter wraps in 4.7 s, and the 8254's in 55
 * ms.
 */
export function maxReadInterval(): u64 {
  return timerPort != 0 ? SECOND : 20 * MILLISECOND;
}

/**
 * Nanoseconds since boot. The value never decreases, and lags by less than a microsecond.
 * @primitive
 */
export function nanoseconds(): u64 {
  const reading = timerPort != 0 ? inl(timerPort) : readCounter();
  counted += (reading - lastReading) & (timerPort != 0 ? 0xffffff : 0xffff);
  lastReading = reading;
  const hertz = timerPort != 0 ? ACPI_HZ : PIT_HZ;
  return (counted / hertz) * SECOND + ((counted % hertz) * SECOND) / hertz;
}

/** The clock reading at which at least `ms` will have passed. For 0, a time in the past. */
export function deadlineAfter(ms: u32): u64 {
  return ms == 0 ? 0 : nanoseconds() + ms * MILLISECOND + 1000;
}

/** A poll takes about a microsecond. This limit ends a wait even if the clock has stopped. */
const MAX_POLLS: u32 = 10_000_000;

/** A time-out for a loop that polls a device. */
@unmanaged
export class PollTimeout {
  private since: u64;
  private polls: u32;

  /** Starts a new wait. */
  restart(): void {
    this.polls = 0;
  }

  /** Call this at each poll. Returns false once the wait has lasted for `limit` nanoseconds. */
  hasTimeLeft(limit: u64): bool {
    if (this.polls == 0) this.since = nanoseconds();
    if (this.polls < MAX_POLLS) this.polls++;
    return this.polls < MAX_POLLS && nanoseconds() - this.since < limit;
  }
}
