// Converts a float to text as ECMAScript's Number::toString does: it uses the fewest digits that
// read back as the same number, and the closest such digits. In decimal, a whole number keeps
// AssemblyScript's ".0".
import { Natural } from "./natural";

/** The number is `0.digits`, times the radix to the power of `point`. */
class Digits {
  digits: string = "";
  point: i32 = 0;
}

/** Steele and White's method: generate digits until they identify this float and no other. */
function shortest(value: f64, isSingle: bool, radix: i32): Digits {
  const width = isSingle ? 23 : 52;
  const bits = isSingle ? <u64>reinterpret<u32>(<f32>value) : reinterpret<u64>(value);
  const stored = <i32>(bits >> width);
  const fraction = bits & (((<u64>1) << width) - 1);
  const exponent = max(stored, 1) - (isSingle ? 127 : 1023) - width;
  // The value is rest / unit. `above` and `below` are the distances half-way to the neighbouring
  // floats, in that unit.
  const rest = new Natural(4 * (fraction | (u64(stored > 0) << width))).double(exponent);
  const unit = new Natural(4).double(-exponent);
  const above = new Natural(2).double(exponent);
  const below = new Natural(fraction == 0 && stored > 1 ? 1 : 2).double(exponent);
  // A tie reads back as the even neighbour.
  const ownsTies = i32(!(bits & 1));

  const result = new Digits();
  for (; rest.compare(unit, above) + ownsTies > 0; result.point++) unit.multiply(radix);
  for (let isLast = false; !isLast;) {
    rest.multiply(radix);
    above.multiply(radix);
    below.multiply(radix);
    let digit = 0;
    for (; rest.compare(unit) >= 0; digit++) rest.subtract(unit);
    const mayStop = rest.compare(below) - ownsTies < 0;
    const mayRoundUp = rest.compare(unit, above) + ownsTies > 0;
    isLast = mayStop || mayRoundUp;
    if (mayRoundUp && (!mayStop || rest.compare(unit, rest) + (digit & 1) > 0)) digit++;
    if (digit == 0 && result.digits.length == 0) result.point--;
    else result.digits += digit.toString(radix);
  }
  return result;
}

export function floatText(value: f64, isSingle: bool, radix: i32 = 10): string {
  if (radix < 2 || radix > 36) throw new RangeError("toString's radix must be from 2 to 36");
  if (isNaN(value)) return "NaN";
  if (value < 0) return "-" + floatText(-value, isSingle, radix);
  if (!isFinite(value)) return "Infinity";
  const whole = radix == 10 ? ".0" : "";
  if (
    value == trunc(value) &&
    value <= (isSingle ? <f64>f32.MAX_SAFE_INTEGER : f64.MAX_SAFE_INTEGER)
  )
    return (<u64>value).toString(radix) + whole;

  const found = shortest(value, isSingle, radix);
  const digits = found.digits;
  const point = found.point;
  if (radix == 10 && (point > 21 || point <= -6)) {
    const others = digits.length > 1 ? "." + digits.slice(1) : "";
    return digits.charAt(0) + others + (point > 0 ? "e+" : "e") + (point - 1).toString();
  }
  if (point <= 0) return "0." + "0".repeat(-point) + digits;
  if (point >= digits.length) return digits + "0".repeat(point - digits.length) + whole;
  return digits.slice(0, point) + "." + digits.slice(point);
}
