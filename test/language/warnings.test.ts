// The warnings for code that compiles, but probably does not do what was meant.
import path from "node:path";
import { expect, test } from "vitest";
import { build } from "../../tools/harness/index.js";
import { writeFolder } from "../../tools/scaffold/folder.js";
import { scratchFile } from "../support/guest.js";

const LINES: [code: string, warning?: string][] = [
  ['import { readLine, readLineOrNull } from "nucleo"; import { sloppy } from "lib/assembly";'],
  [
    "export class Base { static count: i32 = 0; size(unit: i32 = 1): i32 { return unit; } now(at: f64 = Math.random()): void {} }",
  ],
  ["class Sub extends Base { size(unit: i32 = 2): i32 { return super.size(); }"],
  ["  now(at: f64 = Math.random()): void { super.now(); } }", "may call the subclass's `now`"],
  ["const LARGE: u32 = 3000000000;"],
  ["@inline function twice(n: i32): i32 { return n > 9 ? n : twice(2 * n); }"],
  ["export function main() { const line = readLine(), maybe = readLineOrNull(); sloppy(line);"],
  ["  if (line) twice(1);", "always true"],
  ["  console.log(line.trim() ? 1 : 2);", "always true"],
  ['  console.log(line || "nobody");', "always true"],
  ["  while (line.length > 5 && line) break;", "always true"],
  ['  if (!line || line != "") twice(1);'],
  ['  if (maybe) console.log(maybe || "", maybe && maybe.length > 0 ? 1 : 0);'],
  ["  console.log(parseFloat(line) == NaN);", "isNaN"],
  ["  console.log((1 / 2) * 2.5);", "write `1.0 / 2`"],
  ["  const half: f64 = 1 / 2; console.log(7 / 2, half, <i32>changetype<usize>(line));"],
  ["  const mean: f64 = line.length / 3;", "drops the fraction"],
  ["  console.log(mean, Math.floor(line.length / 3), <f64>(line.length / 3));"],
  ["  const bytes = new Uint8Array(2); let sum = bytes[0];"],
  ["  sum += bytes[1];", "has the type u8 of its first value"],
  ["  console.log(bytes[0] + bytes[1]);", "wraps around if it does not fit"],
  ["  const gap: i32 = (bytes[0] - bytes[1]) % 8;", "a negative difference wraps around"],
  ["  const word: i32 = (bytes[0] << 8) | bytes[1]; bytes[0] += 1; console.log(gap, word);"],
  ["  console.log(bytes[0] & 15, bytes[0] >> 4, <u8>(bytes[0] + 1), bytes[0] + 1 < 256);"],
  ["  const size: i32 = LARGE; console.log(size);", "becomes -1294967296"],
  ["  Sub.count = 1;", "this assigns `Base.count`"],
  ["  const base: Base = new Sub(); base.size(3); base.now();"],
  ["  base.size();", "gets this type's default values"],
  ["  twice(2);", "calls the outer `twice`"],
  ["}"],
];

test("each warning has its line, and nothing else gets one", async () => {
  const lines = LINES.map(([code]) => code);
  const hidden = lines.length - 2;
  lines[hidden] = `{ ${lines[hidden]} function twice(n: i32): void {} }`;
  const file = scratchFile("main.ts", lines.join("\n"));
  writeFolder(path.join(file, "../node_modules/lib/assembly"), {
    "index.ts": "export function sloppy(text: string): bool { return text ? true : false; }",
  });
  const { warnings } = await build(file);
  const found = warnings.map((each) => /main.ts:(\d+):\d+: warning: (.*)/.exec(each)!);
  expect(found.map(([, line, text]) => [Number(line), text]).sort((a, b) => +a[0] - +b[0])).toEqual(
    LINES.flatMap(([, text], index) => (text ? [[index + 1, expect.stringContaining(text)]] : [])),
  );
});
