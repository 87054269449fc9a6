// Reads the plan, which says what this machine is to run. The host passes it as a file of QEMU's
// firmware configuration device (QEMU's docs/specs/fw_cfg.rst).
import { inb, outw } from "nucleo/abi/cpu";

const SELECTOR_PORT: u16 = 0x510;
const DATA_PORT: u16 = 0x511;
const DIRECTORY: u16 = 0x19;
const MAX_DIRECTORY_SIZE: u32 = 4096;
/** "opt/", the prefix of files that are not QEMU's own. */
const USER_PREFIX: u32 = 0x6f70742f;

/** Returns the first byte of the plan, or the next one. Returns 0 after the last. @primitive */
export function readPlan(first: bool): u32 {
  if (!first) return inb(DATA_PORT);
  outw(SELECTOR_PORT, DIRECTORY);
  // In the directory, a file's name follows its selector and two reserved bytes.
  let last8: u64 = 0;
  for (let at: u32 = 0; at < MAX_DIRECTORY_SIZE && <u32>last8 != USER_PREFIX; at++)
    last8 = (last8 << 8) | inb(DATA_PORT);
  outw(SELECTOR_PORT, <u16>(last8 >> 48));
  return inb(DATA_PORT);
}
