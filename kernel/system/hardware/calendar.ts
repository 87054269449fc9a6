// The wall clock. The battery-backed chip gives whole seconds, as UTC, and our own clock the rest.
//
// Our clock stands still while the machine is paused, and may lose turns of its counter while the
// host is stalled. The chip does neither, so where the two disagree, it wins.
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
/** An update takes 2 ms. Where there is no chip, it would seem to take for ever. */
const MAX_POLLS = 10_000;
/** From 1 March of the year 0 to 1 January 1970. */
const EPOCH_DAYS: u32 = 719468;

const MAX_READINGS = 4;

/** What to add to our clock's milliseconds, to count them from 1970. */
let offset: i64 = 0;
/** The milliseconds by which the chip has run ahead of our clock, all told. */
let missed: u64 = 0;
/** What the chip's register of seconds held when we last followed it, and when that was. */
let secondSeen: u32 = u32.MAX_VALUE;
let followedAt: i64 = 0;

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
  // A year that starts in March has its leap day last, and 153 days in every 5 months.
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

/** Corrects `offset` by the least that makes it agree with the chip. */
function followChip(): void {
  const second = read(Register.Second);
  const before = milliseconds();
  // With no chip the port reads as all ones, and one reading is as good as another.
  if (second == secondSeen && (before < followedAt + 1000 || second == ABSENT)) return;
  secondSeen = second;
  followedAt = before;
  for (let readings = 0; readings < MAX_READINGS; readings++) {
    // Two readings agree only if no update came in between.
    const chip = readSeconds() * 1000;
    if (readSeconds() * 1000 != chip) continue;
    const behind = chip - (offset + milliseconds());
    if (behind > 0 && offset != 0) missed += behind;
    if (behind > 0) offset += behind;
    // The chip was set back. A second's margin keeps a little drift from doing this.
    else if (offset + before >= chip + 2000) offset = chip - before;
    return;
  }
}

/** Milliseconds since 1970. @primitive */
export function wallClock(): i64 {
  followChip();
  return offset + milliseconds();
}

/** As `nanoseconds`, but with the time that the machine did not run. It too never goes back. */
export function timeWithPauses(): u64 {
  followChip();
  return nanoseconds() + missed * MILLISECOND;
}
