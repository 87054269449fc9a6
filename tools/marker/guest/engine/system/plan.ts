// Reads the plan, which says what this machine is to run. The host passes it as a file of QEMU's
// firmware configuration device (QEMU's docs/specs/fw_cfg.rst).
import { inb, outw } from "nucleo/abi/cpu";

const SELECTOR_PORT: u16 = 0x510;
const DATA_PORT: u16 = 0x511;
const DIRECTORY: u16 = 0x19;
/** "opt/", the prefix of files that are not QEMU's own. */
const USER_PREFIX: u32 = 0x6f70742f;
const NAME_SIZE: u32 = 56;

function readBigEndian(size: u32): u32 {
  let value: u32 = 0;
  for (; size > 0; size--) value = (value << 8) | inb(DATA_PORT);
  return value;
}

function rewind(): void {
  outw(SELECTOR_PORT, DIRECTORY);
  for (let files = readBigEndian(4); files > 0; files--) {
    // An entry has a size, a selector, two reserved bytes and a name.
    const selector = <u16>readBigEndian(6);
    const isPlan = readBigEndian(6) == USER_PREFIX;
    readBigEndian(NAME_SIZE - 4);
    if (isPlan) return outw(SELECTOR_PORT, selector);
  }
}

/** Returns the first byte of the plan, or the next one. Returns 0 after the last. @primitive */
export function readPlan(first: bool): u32 {
  if (first) rewind();
  return inb(DATA_PORT);
}
