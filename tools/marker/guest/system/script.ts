// The script of a walk, which the marker hands the machine as a file of QEMU's firmware configuration
// device (QEMU's docs/specs/fw_cfg.rst).
import { inb, outw } from "nucleo/abi/cpu";

const SELECTOR_PORT: u16 = 0x510;
const DATA_PORT: u16 = 0x511;
const DIRECTORY: u16 = 0x19;
/** "opt/", with which only the names of a user's files start. */
const USERS: u32 = 0x6f70742f;
const NAME_SIZE: u32 = 56;

let isOpen = false;

function readNumber(size: u32): u32 {
  let value: u32 = 0;
  for (; size > 0; size--) value = (value << 8) | inb(DATA_PORT);
  return value;
}

function open(): void {
  outw(SELECTOR_PORT, DIRECTORY);
  for (let files = readNumber(4); files > 0; files--) {
    // A size, a selector, two spare bytes, and a name.
    const selector = <u16>readNumber(6);
    const isOurs = readNumber(6) == USERS;
    readNumber(NAME_SIZE - 4);
    if (isOurs) return outw(SELECTOR_PORT, selector);
  }
}

/** 0 after the last. @primitive */
export function nextScriptByte(): u32 {
  if (!isOpen) open();
  isOpen = true;
  return inb(DATA_PORT);
}
