// Implements `parseInt`, `parseFloat` and each number type's `parse`. They stop at the first
// character that is not part of a number.
import { Natural } from "./natural";
import { afterSpaces, digitAt, signAt } from "./parsing";

function radixOfPrefix(text: string, at: i32): i32 {
  if (digitAt(text, at) != 0) return 0;
  const letter = text.charCodeAt(at + 1) | 0x20;
  if (letter == "x".charCodeAt(0)) return 16;
  return letter == "o".charCodeAt(0) ? 8 : letter == "b".charCodeAt(0) ? 2 : 0;
}

/** If there are no digits, the result is NaN, or 0 for an integer type. */
export function readInteger<T extends number>(text: string, radix: i32): T {
  let at = afterSpaces(text);
  const sign = signAt(text, at);
  if (sign) at++;
  const prefix = radixOfPrefix(text, at);
  if (prefix && (radix == 0 || (radix == 16 && prefix == 16))) {
    radix = prefix;
    at += 2;
  }
  if (radix == 0) radix = 10;
  if (radix < 2 || radix > 36 || digitAt(text, at) >= radix) return isFloat<T>() ? <T>NaN : <T>0;

  const start = at;
  let value = <T>0;
  for (; digitAt(text, at) < radix; at++) value = <T>(value * <T>radix + <T>digitAt(text, at));
  if (isFloat<T>()) {
    // The loop above rounded at every digit. Recalculate exactly, and round only once.
    if (<f64>value > f64.MAX_SAFE_INTEGER && isFinite(value)) {
      const exact = new Natural(0);
      for (let each = start; each < at; each++) exact.multiply(radix, digitAt(text, each));
      value = <T>quotient(exact, new Natural(1));
    }
  }
  return sign < 0 ? <T>-value : value;
}

/** The f64 nearest to `rest / divisor`, by long division. A tie rounds to even. */
function quotient(rest: Natural, divisor: Natural): f64 {
  let exponent = rest.bits - divisor.bits;
  rest.double(-exponent);
  divisor.double(exponent);
  if (rest.compare(divisor) < 0) {
    rest.double(1);
    exponent--;
  }
  // Subnormal numbers have fewer significant bits.
  const count = min(53, exponent + 1075);
  if (count < 0) return 0;
  let bits: u64 = 0;
  for (let taken = 0; taken < count; taken++, rest.double(1)) {
    bits = 2 * bits + u64(rest.compare(divisor) >= 0);
    if (bits & 1) rest.subtract(divisor);
  }
  if (rest.compare(divisor) + <i32>(bits & 1) > 0) bits++;
  return NativeMath.scalbn(<f64>bits, exponent - count + 1);
}

/** Digits beyond this many affect an f64 only by whether they are all zero. */
const DECISIVE_DIGITS = 800;

/** The decimal exponent at this position, or 0 if there is none. A huge exponent is clamped. */
function exponentAt(text: string, at: i32): i32 {
  if ((text.charCodeAt(at++) | 0x20) != "e".charCodeAt(0)) return 0;
  const sign = signAt(text, at);
  let power = 0;
  for (at += abs(sign); digitAt(text, at) < 10; at++)
    power = min(10 * power + digitAt(text, at), 200_000_000);
  return sign < 0 ? -power : power;
}

function readMagnitude(text: string, at: i32): f64 {
  if (text.startsWith("Infinity", at)) return Infinity;
  if (digitAt(text, at + i32(text.startsWith(".", at))) >= 10) return NaN;
  const digits = new Natural(0);
  let count = 0;
  let power = 0;
  for (let isFraction = false; ; at++) {
    const digit = digitAt(text, at);
    if (digit >= 10) {
      if (isFraction || !text.startsWith(".", at)) break;
      isFraction = true;
      continue;
    }
    if (isFraction) power--;
    if (count < DECISIVE_DIGITS || (count == DECISIVE_DIGITS && digit > 0)) {
      digits.multiply(10, digit);
      if (count > 0 || digit > 0) count++;
    } else power++;
  }
  power += exponentAt(text, at);
  if (count == 0 || count + power < -330) return 0;
  if (count + power > 310) return Infinity;
  const divisor = new Natural(1);
  for (; power > 0; power--) digits.multiply(10);
  for (; power < 0; power++) divisor.multiply(10);
  return quotient(digits, divisor);
}

export function readFloat(text: string): f64 {
  const at = afterSpaces(text);
  const sign = signAt(text, at);
  const magnitude = readMagnitude(text, at + abs(sign));
  return sign < 0 ? -magnitude : magnitude;
}
