// Programs from AssemblyScript's bug reports, by report number, and corner cases that the
// generators do not reach.
import { expect, test } from "vitest";
import { COLLECT_ALWAYS } from "../support/guest.js";
import { type Case, differences, describeDifferences } from "./compare_with_node.js";
import { PRELUDE } from "./programs.js";

const REPORTS: Record<string, Case> = {
  1563: { body: 'console.log("abcde".replaceAll("a", "---"), "x,".replaceAll(",", " and "));' },
  1918: {
    top: "class Sum { total: i32 = 0; constructor(public a: i32, public b: i32) { this.total = this.a + this.b; } }",
    body: "mark(new Sum(1, 2).total);",
  },
  1956: {
    top: "class One { f(): i32 { return 1; } } class Two extends One { f(): i32 { return 2; } } class Three extends Two { f(): i32 { return 3; } }",
    body: "const it: One = new Three(); mark(it.f());",
  },
  2030: { body: "let i = 0; do { i++; continue; } while (i < 10); mark(i);" },
  2101: { body: "let a = 0; do { switch (a++) { case 0: continue; } mark(a); } while (a < 3);" },
  2719: {
    top: "function middle(a: i32, it: Cell, b: i32): i32 { return it.value + a + b; } function other(it: Cell): i32 { new Cell().value = 100; return 1; }",
    body: "mark(middle(1, new Cell(), other(new Cell())));",
  },
  2730: { body: "let i = 0; list[i++] += 10; mark(i); dump();" },
  2819: {
    top: "class A1 { f(a: i32): i32 { return a + 1; } } class B1 extends A1 { f(a: i32): i32 { return super.f(a) + 10; } } class C1 extends B1 { f(a: i32): i32 { return super.f(a) + 100; } } class D1 extends C1 {}",
    body: "const it: A1 = new D1(); mark(it.f(0));",
  },
  2825: { body: "for (let i = 0; i < 3; i++) { let i = 2; while (i--) mark(i); }" },
  2968: {
    top: "interface Kinded { kind: i32; } class Root { kind: i32 = 4; } class Leaf extends Root implements Kinded {}",
    body: "const it: Kinded = new Leaf(); mark(it.kind); const root: Root = new Leaf(); console.log(root instanceof Leaf, it instanceof Root);",
  },
  2989: { body: "callee(swap(42)); callee(swap(43));" },
  "an object is not freed while it is compared": {
    top: "class Plain { n: i32 = 0; } function plain(): Plain { return new Plain(); }",
    body: "console.log(plain() == plain(), plain() != plain());",
  },
  "nor while a field of it is assigned": {
    body: "new Cell().text = `${x}` + `${y}`; [new Cell()][0].text += `${x}`; mark([`a${x}`, `b${y}`][words.join().length & 1].length);",
  },
  "a case's variable": {
    body: "switch (x & 0) { case 0: let y = 1; mark(y); case 1: y = 5; mark(y); } dump();",
  },
  "an enum": {
    top: "enum Colour { Red, Green = 5, Blue }",
    body: "console.log(Colour.Blue, Colour[Colour.Green]);",
  },
  "typeof and void evaluate their operand": { body: "console.log(typeof mark(1)); void mark(2);" },
  "rest parameters": {
    top: "function total(first: i32, ...others: i32[]): i32 { return first + others.length; }",
    body: "mark(total(mark(1), mark(2), mark(3))); mark(total(1));",
  },
  "a switch on strings": {
    body: 'for (const word of words) switch (word + "") { case "b": mark(1); case "c": mark(2); break; default: mark(3); }',
  },
  "an object literal": {
    top: "class Pair { a: i32 = 0; b: i32 = 0; }",
    body: "const it: Pair = { b: mark(1), a: mark(2) }; console.log(it.a, it.b);",
  },
  "a literal array is new each time": {
    body: "for (let i = 0; i < 2; i++) { const it = [[1], [2]]; it[0].push(3); mark(it[0].length); }",
  },
  "a join whose items change the array": {
    top: "let loud: Loud[] = []; class Loud { toString(): string { for (let i = 0; i < 9; i++) loud.push(new Loud()); return `${x}`; } }",
    body: "loud = [new Loud(), new Loud(), new Loud()]; console.log(loud.join());",
  },
};

test("each gives what it gives on Node", async () => {
  const trial = {
    prelude: PRELUDE,
    cases: Object.values(REPORTS),
    constants: COLLECT_ALWAYS,
  };
  expect(describeDifferences(await differences(trial))).toBe("");
});
