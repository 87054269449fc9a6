// Code that a TypeScript programmer tries first and AssemblyScript rejects, and the advice that
// each error gives.
import { test } from "vitest";
import { range } from "../support/guest.js";
import { SYNTAX, expectAdvice } from "./advice.js";

test("syntax that AssemblyScript lacks gets its place and what to write", () =>
  expectAdvice(SYNTAX));

test("other TypeScript idioms get advice too", () =>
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

/**
 * Each has the statements, part of the one error that they must cause, and any declarations that
 * they need.
 */
const FIRST_ATTEMPTS: [body: string, advice: string, top?: string][] = [
  ['const n = 3; console.log("count: " + n);', "write a template"],
  ['const n = 3; console.log(n + " items");', "write a template"],
  ['let s = "a"; s += 1; console.log(s);', "write a template"],
  [
    "const n = new Link3(); if (n.next) console.log(n.next.v);",
    "const found = n.next",
    "class Link3 { next: Link3 | null = null; v: i32 = 0 }",
  ],
  [
    "if (g != null) { const h: Link4 = g; console.log(h.v); }",
    "copy a global into one",
    "class Link4 { v: i32 = 0 } let g: Link4 | null = null;",
  ],
  ["const m = receiveWithin(1); console.log(m.text());", "test it first"],
  ['const line = "4"; console.log(Number(line));', "parseFloat(text)"],
  ["console.log(String(4));", "toString()"],
  ["console.log(Boolean(4));", "a comparison"],
  ["const twice = (x: i32) => 2 * x; console.log(twice(2));", "must say its types"],
  ["const twice = (x: i32) => { return 2 * x; }; console.log(twice(2));", "must say its types"],
  ["const twice = (x) => 2 * x; console.log(twice(2));", "must say its types"],
  ["console.log([1, 2].map((x) => x * 2));", "map<i32>("],
  ["console.log((1.5).toFixed(1));", "Math.round(x * 100) / 100"],
  ["console.log([1, 2].find((x) => x > 1));", "findIndex"],
  ["console.log(Array.from([1, 2]));", "copy with `slice()`"],
  ["activate(child16, 1, 1);", "arg: u32", "function child16(n: number): void {}"],
  ["activate(child17, 1, 1);", "arg: u32", "function child17(): void {}"],
  ["activate((n: number): void => {}, 1, 1);", "the type `u32`"],
  ['let x = null; x = "a";', "string | null = null"],
  ['const m = new Map(); m.set("a", 1);', "new Map<string, i32>()"],
  ["const m = new Array(5); m[0] = 1;", "new Array<i32>(5)"],
  ["const s = new Set<i32>([1, 2]);", "starts empty"],
  ['const s = new Map<string, i32>([["a", 1]]);', "starts empty"],
  ["const m = new Map<string, i32>(); m.forEach((v, k) => console.log(k));", "of map.keys()"],
  [
    "const m = new Map<string, i32>(); for (const e of m.entries()) console.log(e);",
    "of map.keys()",
  ],
  ["console.log(Math.max(1, 2, 3));", "nest it"],
  ["const a = [1]; a.push(2, 3);", "once for each"],
  ["const a = [1]; a.splice(0, 0, 3);", "to insert"],
  ["console.log([1, 2].reduce((a, b) => a + b));", "a first value"],
  ["const a = [1, 2]; console.log(a[Math.floor(Math.random() * 2)]);", "An index is an i32"],
  [
    "const a = [1, 2]; for (let i: number = 0; i < 2; i++) console.log(a[i]);",
    "An index is an i32",
  ],
  ["let total = 0; total += 0.5; console.log(total);", "`: f64`"],
  ['const n: i32 = parseInt("4");', "<i32>value"],
  ["console.log(new Date());", "Date.now()"],
  ["console.log(new Date(Date.now()).getHours());", "getUTCHours"],
  ["console.log(Object.keys(new Point37()));", "in a Map", "class Point37 { x: i32 = 0 }"],
  ['const p = new Point38(); console.log(p["x"]);', "object.field", "class Point38 { x: i32 = 0 }"],
  [
    "const p: Point39 = { x: 1 }; console.log(p.x);",
    "needs a class",
    "interface Point39 { x: i32 }",
  ],
  ["console.log(Colour40.Red);", "only whole numbers", 'enum Colour40 { Red = "red" }'],
  ["run41();", "needs a default", "function run41(x?: i32): void {}"],
  ["console.log(new Box42().name);", "needs a value", "class Box42 { name: string; }"],
  ["const b = new Uint8Array([1, 2]);", "only a length"],
  ["const b = new Uint8Array(new ArrayBuffer(4));", "Uint8Array.wrap"],
  ["const b: u8[] = [0]; let n = 3; b[0] = n;", "<u8>value"],
  ['const a = [1, "a"];', "have one type"],
  ['const s = "1"; if (s == 1) console.log(1);', "cannot be compared"],
  ['const s = "1"; console.log(+s);', "parseInt(text)"],
  ['const m = new Map<string,i32>(); if ("a" in m) console.log(1);', "no `in`"],
  ["const a = [1, 2] as const;", "no `as const`"],
  ["class A { x: i32 = 0 }", "top of the file"],
  ["const s = new Set<i32>(); console.log(s.length);", "use `size`"],
  ["const s = [1]; console.log(s.size);", "use `length`"],
  ['console.log("a".match("a"));', "use `indexOf`"],
  ['sendMessage(1, "hi");', "sendText"],
  ["const m = receive();", "receiveMessage()"],
  ['const m = receiveMessage(); if (m.text == "a") console.log(1);', "m.text()"],
  ["const m = receiveMessage(); sendText(m.src, m.payload);", "`text()`"],
  ["print(3);", "write a template"],
  ["run60(1);", "end it with a `return`", "function run60(x: i32): i32 { if (x > 0) return 1; }"],
  ["const x = 1; x = 2;", "with `let`"],
  ["const m = new Map<i32,i32>(); if (m.get(1) === undefined) console.log(1);", "`has`"],
  ["console.log(`${new Point63()}`);", "toString(): string", "class Point63 { x: i32 = 0 }"],
  ["const a = [2.5, 1.5]; a.sort((x, y) => x - y);", "a comparator returns"],
  ["[1, 2].forEach((x: number) => console.log(x));", "the type `i32`"],
  ['console.log(["a", ""].filter((s) => s));', 'text != ""'],
  ["run67(main);", "(x: i32) => void", "function run67(g: Function): void {}"],
  ["console.log([1].concat([2], [3]));", "once for each"],
  ['const s = "7"; console.log(s[0] - "0");', "parseInt(text)"],
  ["const a = new Date(0); console.log(a - a);", "getTime()"],
  ['let s = "abc"; s[0] = "x";', "cannot be changed"],
  ["const a = new Box72(); [1].forEach(a.f);", "arrow function", "class Box72 { f(): void {} }"],
  ["[1].forEach(console.log);", "arrow function"],
  ['const n = 0; const s = n || "none";', "must have one type"],
];
const BATCH = 19;

test.each(range(Math.ceil(FIRST_ATTEMPTS.length / BATCH)))("first attempts, batch %i", (batch) => {
  const attempts = FIRST_ATTEMPTS.slice(batch * BATCH, (batch + 1) * BATCH);
  return expectAdvice([
    [
      'import { activate, print, receive, receiveMessage, receiveWithin, sendMessage, sendText } from "nucleo";',
    ],
    ...attempts.map(([body, advice, top = ""], index): [string, string] => [
      `${top} function attempt${index}(): void { ${body} }`,
      advice,
    ]),
    [`export function main() { ${attempts.map((_, index) => `attempt${index}();`).join(" ")} }`],
  ]);
});

test("a variable with neither type nor value", () =>
  expectAdvice([["export function main() { let x; }", "a type or a first value"]]));
