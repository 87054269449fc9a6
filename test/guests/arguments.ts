// Generates seeded arguments for the standard library, and prints its results. The same source runs
// on Node, so each number is cast to its type. The calls are in test/language/library.ts.
/* eslint-disable @typescript-eslint/no-unused-vars */

const seedOfRun = 1;
let state: u32 = 1;

function reset(step: i32): void {
  state = u32(step * 7919 + seedOfRun * 104729 + 1);
  for (let turn = 0; turn < 5; turn++) word();
}

function word(): i32 {
  state = u32(state ^ (state << 13));
  state = u32(state ^ (state >>> 17));
  state = u32(state ^ (state << 5));
  return i32(state);
}

function below(limit: i32): i32 {
  return i32(u32(word()) % u32(limit));
}

function oneOf<T>(items: T[]): T {
  return items[below(items.length)];
}

/** A size that is usually small, and sometimes above the library's internal thresholds. */
function size(): i32 {
  return below(oneOf<i32>([4, 4, 10, 10, 40, 140]));
}

/** An index near either end of something of this length, or far beyond it. */
function index(length: i32): i32 {
  if (below(8) == 0) return oneOf<i32>([2147483647, -2147483647, 1000, -1000, 2147483644]);
  return below(2 * length + 5) - length - 2;
}

function int(): i32 {
  if (below(3) == 0) return oneOf<i32>([0, -1, 127, 128, 255, 256, 65535, 2147483647, -2147483647]);
  return below(2) ? below(9) - 2 : word() >> below(32);
}

function long(): i64 {
  return i64((i64(int()) << i64(below(33))) + i64(below(3)));
}

function float(): f64 {
  const way = below(6);
  if (way == 0)
    return oneOf<f64>([0, -0.0, NaN, Infinity, -Infinity, 5e-324, 1e21, 1e23, 0.5, 2.5]);
  if (way == 1) return f64(below(5));
  if (way == 2) return f64(int()) / oneOf<f64>([1, 2, 3, 10, 100, 1000, 1e7]);
  if (way == 3) return f64(word()) * f64(word());
  const bits = new DataView(new ArrayBuffer(8));
  bits.setInt32(0, word());
  bits.setInt32(4, below(3) ? word() : 0);
  return bits.getFloat64(0);
}

function madeOf(pieces: string[], count: i32): string {
  let made = "";
  while (count-- > 0) made += oneOf<string>(pieces);
  return made;
}

function text(): string {
  const way = below(5);
  if (way == 0) return madeOf([" ", " ", "\t", "\n", "\u00a0", "\ufeff", "\u2028", "x"], size());
  if (way == 1)
    return madeOf(["è", "ß", "İ", "Σ", "ǆ", "ﬁ", "€", "😀", "𐐀", "A", ".", " "], size());
  if (way == 2) return madeOf(["a", "\ud83d", "\ude00", "\0", "%", "/", "?", "\uffff"], size());
  return madeOf(["a", "a", "b", ",", "ab"], size());
}

/** A string that is likely to occur in `whole`. */
function partOf(whole: string): string {
  const start = below(whole.length + 1);
  return below(4) ? whole.substring(start, start + below(3)) : text();
}

function numeral(): string {
  const way = below(5);
  if (way == 0) return plain(float());
  const digits = ["0", "0", "1", "5", "9", "9", "3", "7"];
  if (way == 1) return `${madeOf(digits, below(25))}.${madeOf(digits, below(25))}e${int() % 340}`;
  if (way == 2) return madeOf(digits, size());
  const odd = ["0", "1", "9", "f", "Z", ".", "-", "+", "e", " ", "\t", "\n", "0x", "Infinity", "!"];
  return madeOf(odd, below(7));
}

function escapes(): string {
  const pieces = ["%41", "%2F", "%c3%a8", "%E2%82%AC", "%F0%9F%98%80", "a", "è", "%23", "%25"];
  const broken = ["%", "%4", "%C3", "%80", "%C0%80", "%ED%A0%80", "%F4%90%80%80", "%zz", "%FF"];
  return madeOf(pieces, size()) + madeOf(broken, i32(below(4) == 0)) + madeOf(pieces, below(2));
}

/**
 * Valid and invalid UTF-8. It avoids 0xed, because AssemblyScript keeps lone surrogates and Node
 * does not.
 */
function bytes(): ArrayBuffer {
  const made = new Uint8Array(size());
  const edges = [
    0, 65, 0x80, 0x8f, 0x90, 0xa0, 0xbf, 0xc0, 0xc3, 0xe0, 0xe2, 0xf0, 0xf4, 0xf5, 0xff,
  ];
  for (let at = 0; at < made.length; at++) made[at] = u8(oneOf<i32>(edges));
  return made.buffer;
}

/** On Node a time is a number, and not a BigInt. */
function time(): i64 {
  return <i64>(f64(word()) * oneOf<f64>([1, 1000, 1000, 86400, 4000000]));
}

function twoDigits(limit: i32, least: i32 = 0): string {
  return `${least + below(limit)}`.padStart(2, "0");
}

function dateText(): string {
  if (below(10) == 0) return oneOf<string>(["", "soon", "2020-13-01", "2020-01-01T25:00Z", "T"]);
  const year = oneOf<string>(["1970", "2024", "0099", "+012345", "-000001", "1900"]);
  const day = `${year}-${twoDigits(12, 1)}-${twoDigits(28, 1)}`;
  if (below(4) == 0) return day.substring(0, day.length - 3 * below(3));
  const seconds = oneOf<string>(["", ":07", ":59.5", ":00.123", ":30.123456"]);
  const zone = oneOf<string>(["Z", "+05:30", "-08:00", "+0530", "-0100"]);
  return `${day}T${twoDigits(24)}:${twoDigits(60)}${seconds}${zone}`;
}

let lastId = 0;

/** An item refers to a string, so that freeing either object too early is detected. */
class Item {
  name: string;
  constructor(public key: i32) {
    this.name = `${key}.${lastId++ % 1000}`;
  }

  toString(): string {
    return `<${this.name}>`;
  }
}

/** Allocates, so that the collector runs inside a callback. */
function churn(): i32 {
  return new Item(0).key;
}

/** Formats a float as Node does, with no ".0" after a whole number. */
function plain(value: f64): string {
  const words = value.toString();
  if (value == 0) return 1 / value < 0 ? "-0" : "0";
  return words.endsWith(".0") ? words.substring(0, words.length - 2) : words;
}

function hashOf(words: string): i32 {
  let hash = 0;
  for (let at = 0; at < words.length; at++) hash = i32((hash << 5) - hash + words.charCodeAt(at));
  return hash;
}

/** Prints a short ASCII digest of the text. */
function say(words: string): void {
  const shown = new Uint8Array(words.length < 70 ? words.length : 70);
  for (let at = 0; at < shown.length; at++) {
    const code = words.charCodeAt(at);
    shown[at] = u8(code >= 32 && code < 127 ? code : 126);
  }
  console.log(`"${String.UTF8.decode(shown.buffer)}" ${words.length} ${hashOf(words)}`);
}
