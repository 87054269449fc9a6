// Helpers for parsing numbers and dates.
import { isSpace } from "util/string";

/** The value of a digit in any radix up to 36. Returns 36 for a character that is not a digit. */
export function digitAt(text: string, at: i32): i32 {
  const code = text.charCodeAt(at);
  const decimal: u32 = code - "0".charCodeAt(0);
  const letter: u32 = (code | 0x20) - "a".charCodeAt(0);
  return decimal < 10 ? decimal : letter < 26 ? 10 + letter : 36;
}

export function afterSpaces(text: string): i32 {
  let at = 0;
  while (isSpace(text.charCodeAt(at))) at++;
  return at;
}

/** 1 or -1 for a sign, and 0 for none. */
export function signAt(text: string, at: i32): i32 {
  return i32(text.startsWith("+", at)) - i32(text.startsWith("-", at));
}
