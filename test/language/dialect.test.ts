// The TypeScript that our compiler accepts beyond plain AssemblyScript.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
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
    "2.5 2.5 [ 1 ] 2",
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
