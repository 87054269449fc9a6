// Maps code addresses to source lines. A disk image runs without the harness, so it carries this
// table as a boot module:
//
//   LINE_TABLE_MAGIC | u32 count | count × { u32 first address, u32 offset of its text } | texts
//
// The entries are sorted by address. Each text has one line of UTF-8 for each frame, and ends with
// a zero byte. A line starts with the byte 1 if its frame is not in the user's code.
import { DIRECT_MAP } from "../../abi/layout";
import { endLine, print, startLine, writeLog } from "../hardware/log";
import { VirtualAddress, peek32, peek8 } from "../hardware/machine";
import { lineTableModule } from "../memory/kernel_space";

const ENTRY_SIZE: u64 = 8;
const LIBRARY_FRAME: u8 = 1;
const NEWLINE: u8 = 10;

export function hasLineTable(): bool {
  return lineTableModule.end != 0;
}

function textFor(address: VirtualAddress): VirtualAddress {
  const table = DIRECT_MAP + lineTableModule.start;
  const first = table + 2 * sizeof<u32>();
  let entry = first + ENTRY_SIZE * (peek32(table + sizeof<u32>()) - 1);
  while (entry > first && peek32(entry) > address) entry -= ENTRY_SIZE;
  return table + peek32(entry + sizeof<u32>());
}

/**
 * Logs the frames for a code address, which are several if calls were inlined. Returns the new
 * `skipLibrary`.
 */
export function logSourceLines(address: VirtualAddress, skipLibrary: bool): bool {
  for (let at = textFor(address); peek8(at) != 0; at++) {
    if (peek8(at) == LIBRARY_FRAME) at++;
    else skipLibrary = false;
    if (skipLibrary) {
      while (peek8(at) != NEWLINE) at++;
      continue;
    }
    startLine();
    print("    at ");
    for (; peek8(at) != NEWLINE; at++) writeLog(peek8(at));
    endLine();
  }
  return skipLibrary;
}
