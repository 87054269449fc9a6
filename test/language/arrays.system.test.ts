// Compares generated loops over arrays with Node. The build lets gcc keep an array's length and data
// pointer in registers, so these loops resize arrays, swap them, and write through shared views.
import { describe, expect, test } from "vitest";
import { COLLECT_ALWAYS, range } from "../support/guest.js";
import { Random, SEEDS } from "../support/random.js";
import { differences, describeDifferences } from "./compare_with_node.js";

const prelude = "function reset(step: i32): void {}";

function loop(random: Random) {
  const type = random.pick(["u8", "u16", "i32", "f64"]);
  const list = () => random.pick(["a", "b", "rows[0]", "rows[k]", "rows[i & 1]"]);
  const view = () => random.pick(["bytes", "signed", "halves", "words"]);
  const item = (array = list()) =>
    `${array}[${random.pick(["0", `${array}.length - 1`, `i % ${array}.length`])}]`;
  const value = () => `${type}((i32(${item()}) + i) & 127)`;
  const statement = (): string =>
    random.either(
      () => `sum = (sum * 3 + i32(${item()}) + i32(${item(view())})) & 0xffff;`,
      () => `${item()} = ${value()};`,
      () => `${item(view())} = 1 + ${random.below(100)}; ${item(view())} = 7;`,
      (array = list()) => `${array}[${array}.length] = ${value()};`,
      () => `${list()}.push(${value()});`,
      (array = list()) => `if (${array}.length > 1) ${array}.pop();`,
      () => `rows[${random.below(2)}] = ${list()};`,
      () => `if (i % 5 == ${random.below(5)}) ${random.pick(["continue", "k = 1 - k"])};`,
      () => `if (sum % 50 == 7) break;`,
    );
  const body = range(1 + random.below(3)).map(statement);
  return `const a: ${type}[] = [1, 2, 3];
let b: ${type}[] = ${random.pick(["a", "[9]"])};
const rows = [a, b];
const bytes = new Uint8Array(8), signed = Int8Array.wrap(bytes.buffer);
const halves = Uint16Array.wrap(bytes.buffer), words = Int32Array.wrap(bytes.buffer);
let sum = 0, k = 0;
for (let i = 0; i < ${random.pick(["0", "1", "40", "a.length && i < 40"])}; i++) { ${body.join(" ")} }
console.log(sum, bytes.join(), a.length, b.length);
for (let i = 0; i < b.length; i++) console.log(i32(b[i]), i32(a[i % a.length]));`;
}

/** Counts strings of every short length that differ from each other in one character at most. */
function stringKeys(random: Random) {
  const letters = () => random.pick(["a", "b", "\\u0100", "\\u0000"]);
  const keys = range(20).map(() => random.some(random.pick([2, 9, 18]), letters).join(""));
  const near = keys.flatMap((key) => [key, `${key}a`, `${key}b`, `b${key}`]);
  return `const keys = [${near.map((key) => `"${key}"`)}];
const counts = new Map<string, i32>();
for (let i = 0; i < keys.length; i++) {
  // This copy is on the heap, where other bytes may follow it.
  const copy = (keys[i] + "xyz").toUpperCase().toLowerCase().replaceAll("\\u0101", "\\u0100").slice(0, -3);
  counts.set(keys[i], counts.has(copy) ? counts.get(copy) + 1 : 1);
  console.log(keys.indexOf(copy), keys.lastIndexOf(copy), counts.get(copy));
}`;
}

describe.each(SEEDS)("from seed %i", (seed) => {
  test("loops over arrays, and strings as keys, behave as on Node", async () => {
    const random = new Random(seed);
    const bodies = [...range(24).map(() => loop(random)), stringKeys(random)];
    const cases = bodies.map((body) => ({ body }));
    const found = await differences({ prelude, cases, constants: COLLECT_ALWAYS });
    expect(found.length, describeDifferences(found.slice(0, 2))).toBe(0);
  });
});
