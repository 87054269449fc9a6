// The date and time. The battery-backed real-time clock (RTC) gives whole seconds in UTC, and the
// boot clock in clock.ts gives the fraction.
//
// The boot clock stops while the VM is paused, and may miss a wrap of its counter while the host is
// stalled. The RTC has neither problem, so it wins when the two disagree.
import { inb, outb } from "../../abi/cpu";
import { MILLISECOND, nanoseconds } from "./clock";

const INDEX_PORT: u16 = 0x70;
const DATA_PORT: u16 = 0x71;

enum Register {
  Second = 0,
  Minute = 2,
  Hour = 4,
  Day = 7,
  Month = 8,
  Year = 9,
  Status = 10,
  Format = 11,
}
const ABSENT: u32 = 0xff;
const UPDATING: u32 = 0x80;
const IS_BINARY: u32 = 0x04;
const IS_24_HOUR: u32 = 0x02;
const AFTERNOON: u32 = 0x80;
/** An RTC update takes 2 ms. Without an RTC, the status port reads as updating for ever. */
const MAX_POLLS = 10_000;
/** The days from 1 March of the year 0 to 1 January 1970. */
const EPOCH_DAYS: u32 = 719468;

const MAX_READINGS = 4;

/** The milliseconds from 1970 to the boot clock's zero. */
let offset: i64 = 0;
/** The total milliseconds that the boot clock has missed, according to the RTC. */
let missed: u64 = 0;
/** The RTC's seconds register at the last synchronisation, and the boot clock's time then. */
let secondSeen: u32 = u32.MAX_VALUE;
let synchronisedAt: i64 = 0;

function read(register: Register): u32 {
  outb(INDEX_PORT, <u8>register);
  return inb(DATA_PORT);
}

function decode(value: u32): u32 {
  return read(Register.Format) & IS_BINARY ? value : (value >> 4) * 10 + (value & 15);
}

function readHour(): u32 {
  const value = read(Register.Hour);
  const hour = decode(value & ~AFTERNOON);
  return read(Register.Format) & IS_24_HOUR ? hour : (hour % 12) + (value & AFTERNOON ? 12 : 0);
}

function readSeconds(): i64 {
  for (let polls = 0; polls < MAX_POLLS && read(Register.Status) & UPDATING; polls++);
  // Count years from March: the leap day then comes last, and every 5 months have 153 days.
  const month = decode(read(Register.Month));
  const year = 2000 + decode(read(Register.Year)) - u32(month < 3);
  const leapDays = year / 4 - year / 100 + year / 400;
  const dayOfYear = (153 * ((month + 9) % 12) + 2) / 5 + decode(read(Register.Day)) - 1;
  const days: i64 = 365 * year + leapDays + dayOfYear - EPOCH_DAYS;
  const minutes = (days * 24 + readHour()) * 60 + decode(read(Register.Minute));
  return minutes * 60 + decode(read(Register.Second));
}

function milliseconds(): i64 {
  return nanoseconds() / MILLISECOND;
}

/** Makes the smallest change to `offset` that agrees with the RTC. */
function synchroniseWithRtc(): void {
  const second = read(Register.Second);
  const before = milliseconds();
  // Skip the work if the second has not changed. Without an RTC, the port always reads as all ones.
  if (second == secondSeen && (before < synchronisedAt + 1000 || second == ABSENT)) return;
  secondSeen = second;
  synchronisedAt = before;
  for (let readings = 0; readings < MAX_READINGS; readings++) {
    // If two readings agree, no update happened between them.
    const rtc = readSeconds() * 1000;
    if (readSeconds() * 1000 != rtc) continue;
    const behind = rtc - (offset + milliseconds());
    if (behind > 0 && offset != 0) missed += behind;
    if (behind > 0) offset += behind;
    // The RTC was set back. The margin of a second keeps normal drift from moving the date
    // backwards.
    else if (offset + before >= rtc + 2000) offset = rtc - before;
    return;
  }
}

/** Milliseconds since 1970. @primitive */
export function wallClock(): i64 {
  synchroniseWithRtc();
  return offset + milliseconds();
}

/** Like `nanoseconds`, but includes the time for which the VM did not run. It never decreases. */
export function timeWithPauses(): u64 {
  synchroniseWithRtc();
  return nanoseconds() + missed * MILLISECOND;
}
