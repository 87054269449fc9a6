// Decodes UTF-8 as the WHATWG Encoding Standard does: each invalid sequence becomes one U+FFFD, and
// the byte that made it invalid is read again. Lone surrogates are accepted, because
// `String.UTF8.encode` writes them.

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
      // The range of the second byte excludes overlong encodings and code points above U+10FFFF.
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
