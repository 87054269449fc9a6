// Hashes and compares strings 8 bytes at a time.
//
// A string starts at a multiple of 16, and memory ends at one. So the word that holds the end of a
// string can always be read, and the bytes after the end are then discarded.

const WORD_SIZE: usize = 8;
/** 2^64 divided by the golden ratio, as in Knuth's multiplicative hashing. */
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;

function sizeOf(text: usize): usize {
  return <usize>changetype<ArrayBuffer>(text).byteLength;
}

/** Shifts out all but the first `size` bytes of a word, for a size from 1 to 8. */
function firstBytes(word: u64, size: usize): u64 {
  return word << (64 - <u64>size * 8);
}

/** A multiplication carries changes only upwards, so the shift brings the upper half back down. */
function mix(hash: u64): u64 {
  const product = hash * MULTIPLIER;
  return product ^ (product >> 32);
}

export function hashString(text: usize): u32 {
  if (text == 0 || sizeOf(text) == 0) return 0;
  let left = sizeOf(text);
  let hash = <u64>left;
  for (; left > WORD_SIZE; left -= WORD_SIZE, text += WORD_SIZE) hash = mix(hash ^ load<u64>(text));
  hash = mix(hash ^ firstBytes(load<u64>(text), left));
  return <u32>((hash * MULTIPLIER) >> 32);
}

export function areStringsEqual(a: usize, b: usize): bool {
  let left = sizeOf(a);
  if (left != sizeOf(b)) return false;
  for (; left > WORD_SIZE; left -= WORD_SIZE, a += WORD_SIZE, b += WORD_SIZE)
    if (load<u64>(a) != load<u64>(b)) return false;
  return firstBytes(load<u64>(a) ^ load<u64>(b), left) == 0 || left == 0;
}
