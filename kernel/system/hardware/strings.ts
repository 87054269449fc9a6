// Finds the size of a string in a linear memory, without trusting the pointer to it.
import { IO_MEMORY, IO_MEMORY_SIZE, PAGE_SIZE, SYSTEM_MEMORY_SIZE } from "../../abi/layout";
import { VirtualAddress, peek32 } from "./machine";

/** A longer string is truncated. */
const MAX_STRING_BYTES: u32 = 2 * 1024;

/**
 * The size in bytes of the string at `text`, or 0 unless it lies between the offsets `first` and
 * `size`.
 */
export function stringSize(base: VirtualAddress, text: u64, first: u64, size: u64): u32 {
  // AssemblyScript keeps a string's size in bytes just before its UTF-16 code units.
  if (text < first + 4 || text > size) return 0;
  const bytes = min(peek32(base + text - 4), MAX_STRING_BYTES) & ~1;
  return text + bytes <= size ? bytes : 0;
}

/** `stringSize` for the memory of `io` or of `system`. */
export function kernelStringSize(base: VirtualAddress, text: usize): u32 {
  return stringSize(base, text, PAGE_SIZE, base == IO_MEMORY ? IO_MEMORY_SIZE : SYSTEM_MEMORY_SIZE);
}
