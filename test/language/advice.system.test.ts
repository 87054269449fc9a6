// Compile errors that each need a compiler run of their own, in programs and in drivers.
import { expect, test } from "vitest";
import { nucleo } from "../support/command.js";
import { scratchFile } from "../support/guest.js";
import { SYNTAX, expectAdvice } from "./advice.js";

test("in a driver, syntax that AssemblyScript lacks gets the same advice as in a program", () =>
  expectAdvice(SYNTAX, true));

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

test.each([
  ["function main(): void {}", "must have `export function main(): void`"],
  ["export function main(): i32 { return 1; }", "must have `export function main(): void`"],
  ["export function main(): void { process.hrtime(); }", "no Node here to supply `process.hrtime`"],
  [
    "declare function outl(a: u32, b: u32): void;\nexport function main(): void { outl(1, 2); }",
    "`outl` is declared but",
  ],
  [Buffer.from("// ok\n// caffè\n", "latin1"), "bad.ts:2: this is not UTF-8"],
])("the program %s is refused", async (source, cause) => {
  expect(await nucleo(["run", scratchFile("bad.ts", source)])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining(cause),
  });
});
