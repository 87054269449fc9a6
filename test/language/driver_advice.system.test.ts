// The compiler's advice for mistakes in a driver.
import { test } from "vitest";
import { SYNTAX, expectAdvice } from "./advice.js";

test("syntax that AssemblyScript lacks gets the same advice as in a program", () =>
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
