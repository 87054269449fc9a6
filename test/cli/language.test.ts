// A TypeScript programmer's first programs: what is accepted, and how the rest is explained.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { build } from "../../tools/harness/index.js";
import { editorTypes, writeFolder } from "../../tools/scaffold/folder.js";
import { display } from "../../tools/support/paths.js";
import { launch } from "../support/command.js";
import { scratch, scratchFile, start } from "../support/guest.js";

const GUEST = "test/guests/language.ts";
const outcomeOf = async (program: string) => (await start(program, { nic: "none" })).exited;

test("console.log takes any values, for...of works, and `: void` may be left out", async () => {
  expect((await outcomeOf(GUEST)).output).toEqual([
    "got 3 -2.5 4 1e+21 true 18446744073709551615 0.5 null null",
    "[ 1, 2 ] [ 1.5, 2 ] [ 'a', 'b' ] [ [ 1 ], [ 2, 3 ] ] [] [ 0, 0 ]",
    "[object Point] a name Map(1) { 'a' => 1 } Set(1) { 7 }",
    "1.0 %d",
    "",
    "7",
    "one1 one2 two1 two2 1 3 point 5",
    "1.5",
    "parent 1 2",
    "child 2",
  ]);
});

test("the editor's types agree", async () => {
  const cwd = scratch();
  writeFolder(cwd, { ...editorTypes({ nucleo: "user/index" }), "main.ts": fs.readFileSync(GUEST) });
  expect((await launch(path.resolve("node_modules/.bin/tsc"), [], { cwd })).stdout).toBe("");
});

test("lines stay exact in a loop, in a value, through @inline, and with CR line ends", async () => {
  const lines = [
    "// a comment, which must end",
    "@inline function ratio(a: i32, b: i32): i32 {",
    "  return a / b;",
    "}",
    "export function main() {",
    "  for (const b of [2, 0])",
    "    console.log('ratio',",
    "      ratio(4, b));",
    "}",
  ];
  const file = scratchFile("lines.ts", lines.join("\r"));
  const { output, log } = await outcomeOf(file);
  expect([output, log.slice(-2)]).toEqual([
    ["ratio 2"],
    [`[nucleo]     at ratio (${display(file)}:3)`, `[nucleo]     at main (${display(file)}:8)`],
  ]);
});

test("a `console` of the program's own is left alone, and a library comes from npm", async () => {
  const file = scratchFile(
    "main.ts",
    `import { print } from "nucleo"; import { half } from "@some/maths/assembly";
     class Mine { log(a: i32, b: i32): void { print(half(a + b).toString()); half(0); } }
     export function main() { const console = new Mine(); console.log(3, 5); }`,
  );
  const library = path.join(file, "../node_modules/@some/maths/assembly");
  writeFolder(library, {
    "index.ts": 'export * from "./half";',
    "half.ts": "export function half(n: i32): i32 {\n  return (n * n) / (2 * n);\n}",
  });
  const { output, log } = await outcomeOf(file);
  expect([output, log.at(-3)]).toEqual([
    ["4"],
    `[nucleo]     at half (${display(library)}/half.ts:2)`,
  ]);
});

/** Each line of the source that has advice must get exactly that, and the others nothing. */
async function expectAdvice(lines: [code: string, advice?: string][], asDriver = false) {
  const file = scratchFile("habits.ts", lines.map(([code]) => code).join("\n"));
  const attempt = asDriver ? build("examples/hello.ts", { driver: file }) : build(file);
  const { message } = (await attempt.then(
    () => new Error("it compiled"),
    (error) => error,
  )) as Error;
  expect(message).not.toMatch(/~lib|node_modules|^ +at /m);
  const errors = [...message.matchAll(/^.*habits.ts:(\d+)(?::\d+)?: error: (.*)/gm)];
  expect(
    errors.map(([, line, text]) => [Number(line), text]),
    message,
  ).toEqual(
    lines.flatMap(([, advice], index) =>
      advice ? [[index + 1, expect.stringContaining(advice)]] : [],
    ),
  );
}

const SYNTAX: [string, string?][] = [
  ["async function later(): void {}", "no async or await"],
  ["function either(x: i32 | string): void {}", "the only union is"],
  ["function maybe(x: i32 | null): void {}", "cannot be null"],
  ["function shape(x: { a: i32 }): void {}", "declare a class"],
  ["function twice(x: i32) { return 2 * x; }", "must say its type"],
  ["function untyped(x): void {}", "a parameter must have a type"],
  ["@inline function fine(x: i32) {}"],
  ["export function main() {"],
  ["  const [a, b] = [1, 2];", "no destructuring"],
  ["  const { length } = 'text';", "no destructuring"],
  ["  const c = [...[1]];", "no spread"],
  ["  const d = 'text'?.length;", "no `?.`"],
  ["  for (const key in c) {}", "no for...in"],
  ["  try { main(); } catch (error) {}", "no try/catch"],
  ["}"],
];
test("syntax that AssemblyScript lacks gets its place and what to write", () =>
  expectAdvice(SYNTAX));
test("and so it does in a driver", () => expectAdvice(SYNTAX, true));

test("so do the other habits", () =>
  expectAdvice([
    ['import { activate } from "nucleo";'],
    ["function a() { const p = { x: 1 }; }", "an object literal needs a class"],
    ["function b() { JSON.stringify(1); }", "no `JSON` here: build the text"],
    ["function c() { sendText(1, 'x'); }", 'add it to `import { sendText } from "nucleo"`'],
    ["function d() { setTimeout(c, 5); }", "wait with `sleep`"],
    ["function e() { document.title; }", "no `document` here"],
    ["function f(n: i32, m: u32) { if (n < m) c(); }", "`<` cannot mix i32 and u32"],
    [
      "function g(n: u32) { activate((_: u32): void => f(1, n), 0, 1); }",
      "cannot use `n` of the one around it: make that a global",
    ],
    [
      "function h() { for (const entry of new Map<i32, i32>()); }",
      "not Map<i32,i32>: use `.keys()`",
    ],
    ["function i() { try { c(); } catch (error) {} }", "no try/catch"],
    [
      "function j() { const s: string = new Array<string>(); }",
      "Type 'Array<String>' is not assignable to type 'String'",
    ],
    ["function k() { console.time('x'); }", "`performance.now()`"],
    ["export function main() { a(); b(); c(); d(); e(); f(1, 2); g(1); h(); i(); j(); k(); }"],
  ]));

test("modules that do not exist here", () =>
  expectAdvice([
    ['import { readFileSync } from "fs";', 'Node\'s module "fs" does not exist here'],
    ['import { join } from "node:path";', 'Node\'s module "node:path"'],
    ['import { chunk } from "lodash";', "only a package written in AssemblyScript"],
    ['import { x } from "./nowhere";', 'cannot find the file "./nowhere"'],
    ["export function main() {}"],
  ]));

test("what only Node could supply", () =>
  expectAdvice([
    ["export function main() {"],
    ["  process.exit(1);", "no Node here to supply `process.exit`"],
    ["}"],
  ]));

test.each(["count = count + step;", "count = step;", "count++;"])(
  "a closure that does `%s` is an error with its line",
  (code) =>
    expectAdvice([
      ['import { activate } from "nucleo";'],
      ["export function main() { let count: u32 = 0;"],
      [`  activate((step: u32): void => { ${code} }, 1, 10);`, "there are no closures"],
      ["}"],
    ]),
);

test.each([
  ["brackets", `${"(".repeat(20_000)}1${")".repeat(20_000)};`],
  ["blocks", `${"if (n) {".repeat(5000)}${"}".repeat(5000)}`],
  ["a sum", `n = ${"n + ".repeat(20_000)}1;`],
])("very deep %s are refused by their line", (_, code) =>
  expectAdvice([["export function main() { let n = 1;"], [code, "nested too deeply"], ["}"]]),
);

const driver = (code: string, advice: string): [string, string?][] => [
  ['import { PciFunction, log } from "nucleo/driver";'],
  ["export function receive(src: usize, msg: usize, len: usize): bool { return false; }"],
  ["export function init(card: PciFunction) {"],
  [code, advice],
  ["}"],
];
test.each([
  ["semInit(1);", 'add it to `import { semInit } from "nucleo/driver"`'],
  ['console.log("x");', "use `log`"],
  ["const list = new Array<u32>(8);", "the kernel has no heap"],
  ["log('%d', <i64>Math.sqrt(<f64>card.irq));", "cannot use floating point"],
])("in a driver, %s", (code, advice) => expectAdvice(driver(code, advice), true));
