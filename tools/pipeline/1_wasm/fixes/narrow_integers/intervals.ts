// Interval arithmetic: the least and greatest value that an operator can give in JavaScript, from
// those of its operands. An interval may be wider than the true one, but is never narrower.
import * as as from "assemblyscript";

const { Token } = as;

export interface Interval {
  min: number;
  max: number;
}

export function intervalOfType(type: as.Type): Interval {
  const count = 2 ** type.size;
  return type.isSignedIntegerValue
    ? { min: -count / 2, max: count / 2 - 1 }
    : { min: 0, max: count - 1 };
}

export function fitsIn({ min, max }: Interval, type: as.Type): boolean {
  const limits = intervalOfType(type);
  return min >= limits.min && max <= limits.max;
}

export const spanning = (...values: number[]): Interval => ({
  min: Math.min(...values),
  max: Math.max(...values),
});

export const union = (...intervals: Interval[]): Interval =>
  spanning(...intervals.flatMap(({ min, max }) => [min, max]));

/** For an operation whose extreme results come from extreme operands. */
const atCorners = (a: Interval, b: Interval, apply: (a: number, b: number) => number): Interval =>
  spanning(...[a.min, a.max].flatMap((x) => [apply(x, b.min), apply(x, b.max)]));

const magnitude = ({ min, max }: Interval): number => Math.max(-min, max);

/** From 0 to `limit`, or from `-limit` if the result can be negative. */
const upTo = (limit: number, isSigned: boolean): Interval => spanning(isSigned ? -limit : 0, limit);

/** The values left after converting to a type: any at all, if the conversion can wrap. */
const convertedTo = (type: as.Type, interval: Interval): Interval =>
  fitsIn(interval, type) ? interval : intervalOfType(type);

function bitwise(operator: as.Token, a: Interval, b: Interval): Interval {
  const unsignedLimits = [a, b].filter(({ min }) => min >= 0).map(({ max }) => max);
  if (operator === Token.Ampersand && unsignedLimits.length > 0)
    return upTo(Math.min(...unsignedLimits), false);
  // The result needs no more bits than the larger operand.
  const bound = 2 ** (32 - Math.clz32(Math.max(a.max, b.max, -a.min - 1, -b.min - 1)));
  return spanning(unsignedLimits.length === 2 ? 0 : -bound, bound - 1);
}

export function binaryInterval(operator: as.Token, a: Interval, b: Interval): Interval {
  const int32 = (interval: Interval): Interval => convertedTo(as.Type.i32, interval);
  // JavaScript takes a shift count modulo 32.
  const count = b.min >= 0 && b.max < 32 ? b : spanning(0, 31);
  const shiftRight = (value: Interval): Interval =>
    atCorners(value, count, (x, bits) => Math.floor(x / 2 ** bits));
  switch (operator) {
    case Token.Plus:
      return spanning(a.min + b.min, a.max + b.max);
    case Token.Minus:
      return spanning(a.min - b.max, a.max - b.min);
    case Token.Asterisk:
      return atCorners(a, b, (x, y) => x * y || 0);
    case Token.Asterisk_Asterisk:
      return upTo(Math.max(1, magnitude(a) ** Math.max(0, b.max)), a.min < 0);
    case Token.Slash:
      return upTo(Math.floor(magnitude(a) / Math.max(1, b.min)), a.min < 0 || b.min < 0);
    case Token.Percent:
      return upTo(Math.min(magnitude(a), Math.max(0, magnitude(b) - 1)), a.min < 0);
    case Token.LessThan_LessThan:
      return int32(atCorners(int32(a), count, (x, bits) => x * 2 ** bits));
    case Token.GreaterThan_GreaterThan:
      return shiftRight(int32(a));
    case Token.GreaterThan_GreaterThan_GreaterThan:
      return shiftRight(convertedTo(as.Type.u32, a));
    default:
      return bitwise(operator, int32(a), int32(b));
  }
}

export function unaryInterval(operator: as.Token, operand: Interval): Interval {
  if (operator === Token.Plus) return operand;
  if (operator === Token.Minus) return spanning(-operand.max, -operand.min);
  const { min, max } = convertedTo(as.Type.i32, operand);
  return spanning(~max, ~min);
}
