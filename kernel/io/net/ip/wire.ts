// Access to numbers in network byte order (big-endian), and the Internet checksum (RFC 1071).

export function get16(at: usize): u32 {
  return bswap(load<u16>(at));
}

export function get32(at: usize): u32 {
  return bswap(load<u32>(at));
}

export function put16(at: usize, value: u32): void {
  store<u16>(at, bswap(<u16>value));
}

export function put32(at: usize, value: u32): void {
  store<u32>(at, bswap(value));
}

function word(at: usize): u64 {
  return load<u32>(at);
}

function fourWords(at: usize): u64 {
  return word(at) + word(at + 4) + word(at + 8) + word(at + 12);
}

function fold(sum: u64): u16 {
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
  return <u16>sum;
}

/**
 * Returns the value to store in a checksum field that currently holds 0. If the field is already
 * correct, the result is 0. The sum may be taken in words of any size and byte order, and corrected
 * at the end (RFC 1071, section 2).
 */
export function checksum(start: usize, size: u32, more: u64 = 0): u32 {
  const end = start + size;
  let at = start;
  let sum: u64 = 0;
  for (; at + 32 <= end; at += 32) sum += fourWords(at) + fourWords(at + 16);
  for (; at + 4 <= end; at += 4) sum += word(at);
  if (size & 2) sum += load<u16>(at);
  if (size & 1) sum += load<u8>(end - 1);
  return <u16>~fold(more + bswap(fold(sum)));
}
