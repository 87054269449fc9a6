// Parses the kernel's command line, whose words have the form name=value. A number is decimal, or
// hexadecimal with 0x.
import { BROADCAST, IpSetting } from "../../abi/network";
import { VirtualAddress, peek8 } from "./machine";

const ABSENT: i64 = -1;
const MALFORMED: i64 = -2;
const SPACE: u8 = 32;

/** harness=1: `nucleo` is reading the log port. */
export let harnessed = false;
/** screen=0: do not spend time drawing the screen. */
export let screenWanted = true;
/** spin=1: the CPU does not sleep while an alarm is set. */
export let spinWanted = false;
/** deadline=N: time out at tick N. */
export let deadline: u64 = 0;
/**
 * address=A: the machine's address, instead of the one in its card's MAC address. The ce card
 * ignores it.
 */
let address: i64 = ABSENT;
/** ip=dhcp, or ip=A.B.C.D/N with an optional ,GATEWAY. */
let ipAddress: i64 = ABSENT;
let ipPrefixLength: i64 = 0;
let ipGateway: i64 = 0;

/** The next character of the value being read. */
let cursor: VirtualAddress = 0;

export function parseOptions(line: VirtualAddress): void {
  harnessed = option(line, "harness=") == 1;
  screenWanted = option(line, "screen=") != 0;
  spinWanted = option(line, "spin=") == 1;
  setDeadline(max(option(line, "deadline="), 0));
  address = option(line, "address=");
  if (findValue(line, "ip=") && !readIp()) ipAddress = MALFORMED;
}

export function setDeadline(tick: u64): void {
  deadline = tick;
}

/**
 * The error in the options, if any. It is reported later, because the screen is not ready while
 * they are parsed.
 */
export function optionsError(): string | null {
  if (address == MALFORMED || address == BROADCAST)
    return "address= on the kernel command line needs a number from 0 to 0xfffffffe";
  if (ipAddress != MALFORMED) return null;
  return "ip= on the kernel command line needs dhcp, or a host's A.B.C.D/N with an optional ,GATEWAY in its subnet";
}

/** The address that the command line sets, or -1. */
export function configuredAddress(): i64 {
  return address;
}

export function configuredIp(setting: IpSetting): i64 {
  if (setting == IpSetting.Address) return ipAddress;
  return setting == IpSetting.Gateway ? ipGateway : ipPrefixLength;
}

/**
 * Moves the cursor to the value in the last word that starts with `name`. Returns false if there is
 * no such word.
 */
function findValue(line: VirtualAddress, name: string): bool {
  let value: VirtualAddress = 0;
  for (let at = line; peek8(at) != 0; at++) {
    cursor = at;
    if ((at == line || peek8(at - 1) == SPACE) && skip(name)) value = cursor;
  }
  cursor = value;
  return value != 0;
}

function option(line: VirtualAddress, name: string): i64 {
  if (!findValue(line, name)) return ABSENT;
  const value = readNumber(skip("0x") || skip("0X") ? 16 : 10, u32.MAX_VALUE);
  return atEnd() ? value : MALFORMED;
}

function readIp(): bool {
  ipAddress = 0;
  if (skip("dhcp")) return atEnd();
  ipAddress = readDotted();
  if (ipAddress < 0 || !skip("/")) return false;
  ipPrefixLength = readNumber(10, 32);
  if (skip(",")) ipGateway = readDotted();
  if (ipPrefixLength < 1 || ipGateway < 0 || !atEnd()) return false;

  const hostBits = ((<i64>1) << (32 - ipPrefixLength)) - 1;
  const host = ipAddress & hostBits;
  const network = ipAddress >> 24;
  if (network == 0 || network == 127 || network >= 224) return false;
  if (hostBits > 1 && (host == 0 || host == hostBits)) return false;
  return ipGateway == 0 || (ipGateway ^ ipAddress) <= hostBits;
}

function readDotted(): i64 {
  let value: i64 = 0;
  for (let part = 0; part < 4; part++) {
    const byte = part == 0 || skip(".") ? readNumber(10, 255) : MALFORMED;
    if (byte < 0) return MALFORMED;
    value = (value << 8) | byte;
  }
  return value;
}

function atEnd(): bool {
  return peek8(cursor) <= SPACE;
}

/** If `text` is at the cursor, moves past it and returns true. */
function skip(text: string): bool {
  for (let index = 0; index < text.length; index++) {
    if (peek8(cursor + index) != text.charCodeAt(index)) return false;
  }
  cursor += text.length;
  return true;
}

function readNumber(base: i32, most: i64): i64 {
  const first = cursor;
  let value: i64 = 0;
  for (; digitValue(peek8(cursor)) < base; cursor++) {
    value = value * base + digitValue(peek8(cursor));
    if (value > most) return MALFORMED;
  }
  return cursor == first ? MALFORMED : value;
}

/** The value of a hexadecimal digit, or 16 for any other character. */
function digitValue(character: u32): i32 {
  const decimal = character - "0".charCodeAt(0);
  const letter = (character | 0x20) - "a".charCodeAt(0);
  return decimal < 10 ? decimal : letter < 6 ? 10 + letter : 16;
}
