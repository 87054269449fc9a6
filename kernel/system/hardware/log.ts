// Console output and the kernel's log. Under the harness, the log goes to a port of its own, and
// the serial port carries only the program's output. Otherwise both go to the serial port and the
// screen.
import { outb } from "../../abi/cpu";
import { EVENT_END, EVENT_START, LOG_PORT, LogEvent } from "../../abi/host";
import { IO_MEMORY } from "../../abi/layout";
import { VirtualAddress, peek16, systemMemory } from "./machine";
import { harnessed } from "./options";
import { refreshScreen, writeScreen } from "./screen";
import { takeLostBytes, writeSerial } from "./serial";
import { kernelStringSize } from "./strings";

const NEWLINE: u8 = 10;
const RETURN: u8 = 13;
const SPACE: u32 = 32;
const PERCENT: u32 = 37;

export function writeConsole(byte: u8): void {
  if (byte == NEWLINE && !harnessed) writeSerial(RETURN);
  writeSerial(byte);
  writeScreen(byte);
}

export function writeLog(byte: u32): void {
  if (!harnessed) return writeConsole(<u8>byte);
  outb(LOG_PORT, <u8>byte);
  writeScreen(<u8>byte);
}

/**
 * Prints a character as UTF-8. Control characters become spaces, so that text cannot fake a log
 * line.
 */
function printCharacter(code: u32): void {
  if (code < 0x80) return writeLog(max(code, SPACE));
  let following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  writeLog((0xff80 >> following) | (code >> (6 * following)));
  while (following-- > 0) writeLog(0x80 | ((code >> (6 * following)) & 0x3f));
}

function printNumber(value: u64, base: u64): void {
  if (value >= base) printNumber(value / base, base);
  const digit = <u32>(value % base);
  writeLog(digit < 10 ? 0x30 + digit : 0x61 + digit - 10);
}

/** Prints a string that is in the linear memory at `base`. */
export function printString(
  base: VirtualAddress,
  text: usize,
  size: u32 = kernelStringSize(base, text),
): void {
  const end = base + text + size;
  for (let at = base + text; at < end; at += 2) {
    let code: u32 = peek16(at);
    if ((code & 0xfc00) == 0xd800 && at + 2 < end) {
      at += 2;
      code = 0x10000 + ((code & 0x3ff) << 10) + (peek16(at) & 0x3ff);
    }
    printCharacter(code);
  }
}

/**
 * Prints a template. %d is a decimal number, %x a hexadecimal one, %s a string in the same linear
 * memory, %I an IP address and %M a MAC address.
 */
export function format(
  base: VirtualAddress,
  template: usize,
  a: i64,
  b: i64,
  c: i64,
  d: i64,
): void {
  const end = base + template + kernelStringSize(base, template);
  let used = 0;
  for (let at = base + template; at < end; at += 2) {
    if (peek16(at) != PERCENT || at + 2 == end) {
      printCharacter(peek16(at));
      continue;
    }
    at += 2;
    printValue(base, peek16(at), used == 0 ? a : used == 1 ? b : used == 2 ? c : d);
    used++;
  }
}

function printValue(base: VirtualAddress, kind: i32, value: i64): void {
  if (kind == "s".charCodeAt(0)) {
    printString(base, <usize>value);
  } else if (kind == "x".charCodeAt(0)) {
    print("0x");
    printNumber(value, 16);
  } else if (kind == "I".charCodeAt(0)) {
    for (let shift = 24; shift >= 0; shift -= 8) {
      printNumber(<u8>(value >> shift), 10);
      if (shift > 0) print(".");
    }
  } else if (kind == "M".charCodeAt(0)) {
    for (let shift = 44; shift >= 0; shift -= 4) {
      printNumber((value >> shift) & 15, 16);
      if (shift > 0 && shift % 8 == 0) print(":");
    }
  } else {
    if (value < 0) print("-");
    printNumber(abs(value), 10);
  }
}

/** Tells the harness, if there is one, what the current log line means. */
export function emitEvent(event: LogEvent, a: u64 = 0, b: u64 = 0): void {
  if (!harnessed || event == LogEvent.None) return;
  outb(LOG_PORT, EVENT_START);
  emitNumber(event);
  outb(LOG_PORT, <u8>SPACE);
  emitNumber(a);
  outb(LOG_PORT, <u8>SPACE);
  emitNumber(b);
  outb(LOG_PORT, EVENT_END);
}

function emitNumber(value: u64): void {
  if (value >= 10) emitNumber(value / 10);
  outb(LOG_PORT, 0x30 + <u8>(value % 10));
}

export function startLine(): void {
  print("[nucleo] ");
}

export function print(template: string, a: i64 = 0, b: i64 = 0): void {
  format(systemMemory(), changetype<usize>(template), a, b, 0, 0);
}

export function endLine(): void {
  writeLog(NEWLINE);
}

export function log(template: string, a: i64 = 0, b: i64 = 0): void {
  startLine();
  print(template, a, b);
  endLine();
}

export function logForIo(event: LogEvent, template: usize, a: i64, b: i64, c: i64, d: i64): void {
  print("[io] ");
  emitEvent(event);
  format(IO_MEMORY, template, a, b, c, d);
  endLine();
}

/** Runs at every tick. */
export function consoleTick(): void {
  const lost = takeLostBytes();
  if (lost > 0) {
    endLine();
    log("nobody read the serial port for a while, and it missed %d bytes", lost);
  }
  refreshScreen();
}
