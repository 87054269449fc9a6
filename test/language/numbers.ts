// Generates expressions of 8-bit and 16-bit values, and of literals that do not fit in an i32.
import { range } from "../support/guest.js";
import type { Random } from "../support/random.js";
import type { Case } from "./compare_with_node.js";

/** Each round fills the variables with other values, most of them near the ends of their types. */
export const PRELUDE = `
const bytes = new Uint8Array(3), signedBytes = new Int8Array(2);
const words = new Uint16Array(2), signedWords = new Int16Array(2);
const EDGES = [0, 1, 2, 7, 8, 100, 127, 128, 200, 255, 256, 32767, 32768, 40000, 65535, -2];
let state = 0, byte: u8 = 0, word: u16 = 0, int = 0, unsigned: u32 = 0, float = 0.0;
class Header { flags: u8 = 0; offset: i16 = 0; }
const header = new Header();
function edge(): i32 { state = (state * 75 + 74) % 65537; return EDGES[state % 16]; }
function firstByte(): u8 { return bytes[0]; }
function same<T>(a: T): T { return a; }
function reset(step: i32): void {
  state = step;
  for (let i = 0; i < 3; i++) bytes[i] = edge();
  for (let i = 0; i < 2; i++) { signedBytes[i] = edge(); words[i] = edge(); signedWords[i] = edge(); }
  byte = u8(edge()); word = u16(edge()); header.flags = u8(edge()); header.offset = i16(edge());
  int = edge() - 100; unsigned = u16(edge()); float = f64(edge()) + 0.5;
}`;

const BYTES = ["bytes[0]", "bytes[1]", "bytes[2]", "byte", "header.flags", "firstByte()"];
const OTHERS = ["signedBytes[0]", "words[0]", "word", "signedWords[1]", "header.offset"];
const COMPARISONS = ["<", "<=", ">", ">=", "==", "!="];

/** With `isLarge`, it may have literals and shifts that take it past 32 bits. It stays below 2^53. */
function formula(random: Random, depth: number, isLarge: boolean): string {
  const value = () => random.pick([...BYTES, ...BYTES, ...(isLarge ? OTHERS : OTHERS.slice(0, 1))]);
  if (depth === 0) return value();
  const inner = () => formula(random, random.below(depth), isLarge);
  const literal = () => `${random.pick([1, 2, 15, 100, 255, ...(isLarge ? [256, 70000] : [])])}`;
  const right = () => random.either(inner, inner, literal);
  const count = () =>
    random.pick(isLarge ? ["1", "8", "16", "24", "(int & 15)", "(byte & 15)"] : ["1", "4", "8"]);
  return random.either(
    () => `(${inner()} ${random.pick(["+", "-", "&", "|", "^"])} ${right()})`,
    () => `(${inner()} ${random.pick(["+", "-"])} ${right()})`,
    () => `(${value()} * ${random.either(value, literal)})`,
    () => `(${inner()} ${random.pick(["<<", ">>", ...(isLarge ? [">>>"] : [])])} ${count()})`,
    () => `((${value()} << ${count()}) | ${inner()})`,
    () => `(((${inner()} + ${right()}) / ${literal()}) | 0)`,
    () => `((${inner()} + ${right()}) % ${literal()})`,
    () => `(${random.pick(["-", "~"])}${inner()})`,
    () => `(int > 0 ? ${inner()} : ${right()})`,
    () => `(${inner()} ${random.pick(["||", "&&"])} ${right()})`,
  );
}

/** Formulas that are used as a wider number, compared with one, or stored in a narrow variable. */
export const typedUses = (random: Random): Case[] =>
  range(200).map(() => {
    const value = formula(random, 1 + random.below(3), true);
    const other = random.pick(["0", "200", "256", "-1", "70000", "int", "unsigned", "float"]);
    const comparison = random.pick(COMPARISONS);
    const narrow = random.pick(["u8", "i8", "u16", "i16"]);
    const body = random.pick([
      `const n: i32 = ${value}; console.log(i32(n));`,
      `const n: u32 = ${value}; console.log(u32(n));`,
      `const n: i64 = ${value}; console.log(n);`,
      `const n: f64 = ${value}; console.log(n + 0);`,
      `const n: f64 = (bytes[0] + ${random.pick(BYTES)}) / 4; console.log(n);`,
      `let n = 5; n += ${value}; console.log(i32(n));`,
      `const n = ${value} ${random.pick(["+", "-", "^"])} int; console.log(i32(n));`,
      `const n = int ${random.pick(["+", "-", "|"])} ${value}; console.log(i32(n));`,
      `console.log(${value} ${comparison} ${other}, ${other} ${comparison} ${value});`,
      `if (${value} ${comparison} ${other}) console.log("yes");`,
      `if (byte && ${value}) console.log("yes"); console.log(!${value});`,
      `console.log(${narrow}(${value}), ${narrow}(int ${random.pick(["<< 24", "& -4", ">> 24"])}));`,
      `bytes[0] = ${value}; signedWords[0] = ${value}; console.log(bytes[0], signedWords[0]);`,
      `bytes[1] ${random.pick(["<<=", ">>="])} ${random.pick([1, 8, 9])}; console.log(bytes[1]);`,
      `console.log(((bytes[0] << 8) | ${random.pick(BYTES)}).toString(16));`,
      `console.log(((bytes[0] << 24) | (bytes[1] << 16) | words[0]) >>> 0);`,
      `if (1 + ${random.below(2)} ${comparison} 1) console.log("yes");`,
    ]);
    return { body };
  });

/** Formulas whose result has no declared type. Each is on one line. */
export const untypedUses = (random: Random): Case[] =>
  range(60).map(() => {
    const value = formula(random, 1 + random.below(2), false);
    const body = random.pick([
      `console.log(${value});`,
      `console.log(\`\${${value}}\`);`,
      `const n = ${value}; console.log(n);`,
      `console.log([byte, ${value}][1]);`,
      `console.log(same(${value}));`,
      `console.log(${value}.toString());`,
      `console.log(${value} ${random.pick(COMPARISONS)} bytes[1]);`,
      `let n = bytes[0]; n += bytes[1]; console.log(n);`,
      `switch (${value}) { case 0: console.log("zero"); }`,
    ]);
    return { body };
  });

const LITERALS = ["1", "255", "-1", "0x7fffffff", "0x80000000", "3000000000", "0xffffffff"];

/** Large literals next to small ones, where no type is written. */
export const largeLiterals = (random: Random): Case[] =>
  range(60).map((id) => {
    const literal = () => random.pick([...LITERALS, "5000000000", "-3000000000"]);
    const choice = () => `(int > 0 ? ${literal()} : ${literal()})`;
    const list = `[${literal()}, ${random.either(literal, choice)}, ${literal()}]`;
    return random.pick<Case>([
      { body: `console.log(${list}.join());` },
      { body: `for (const each of ${list}) console.log(each);` },
      { top: `const list${id} = ${list};`, body: `console.log(list${id}.join());` },
      { body: `const n = ${choice()}; console.log(n, \`\${${choice()}}\`, same(${choice()}));` },
      { body: `console.log(byte > 9 ? ${literal()} : ${choice()}, 0 || ${literal()});` },
      { body: `const n: f64 = int > 0 ? 1 : 10000000000000000000; console.log(n);` },
    ]);
  });
