// Bytes to text, as the WHATWG Encoding Standard's UTF-8 decoder does it: each broken sequence
// becomes one U+FFFD, and the byte that broke it is read again. Halves of surrogate pairs are let
// through, since `String.UTF8.encode` writes them.

const REPLACEMENT: u32 = 0xfffd;

/** Writes at most one code unit for each byte, and returns the size written. */
export function decodeUtf8(from: usize, end: usize, text: usize, stopsAtZero: bool): usize {
  let to = text;
  for (; from < end; to += 2) {
    const first = <u32>load<u8>(from++);
    if (first == 0 && stopsAtZero) break;
    let code = first;
    if (first >= 0x80) {
      let left = first < 0xc2 || first > 0xf4 ? -1 : first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
      code &= 0x3f >> left;
      // The second byte's range rules out long forms, and what is past U+10FFFF.
      let least: u32 = first == 0xe0 ? 0xa0 : first == 0xf0 ? 0x90 : 0x80;
      let most: u32 = first == 0xf4 ? 0x8f : 0xbf;
      for (; left > 0 && from < end; left--, from++, least = 0x80, most = 0xbf) {
        const byte = <u32>load<u8>(from);
        if (byte < least || byte > most) break;
        code = (code << 6) | (byte & 0x3f);
      }
      if (left != 0) code = REPLACEMENT;
    }
    if (code > 0xffff) {
      store<u16>(to, 0xd800 + ((code - 0x10000) >> 10));
      to += 2;
      code = 0xdc00 + (code & 0x3ff);
    }
    store<u16>(to, code);
  }
  return to - text;
}
