// A user's identifiers pass through C and our rewriting of it, and must not collide with any name
// used there.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { writeFolder } from "../../tools/scaffold/folder.js";
import { filesUnder } from "../../tools/support/paths.js";
import { scratch, start } from "../support/guest.js";

const isKeyword = (word: string) => {
  const kind = ts.createScanner(ts.ScriptTarget.Latest, false, undefined, word).scan();
  return kind !== ts.SyntaxKind.Identifier || /^(i32|arguments|eval|main)$/.test(word);
};

/** The words that occur in strings and patterns in the code that rewrites that C. */
function suspects() {
  const code = [...filesUnder("tools/pipeline/2_c"), "boot/wasm-rt.h", "boot/program.c"]
    .map((file) => fs.readFileSync(file, "utf8").replace(/\\[a-z]/g, " "))
    .join("\n");
  const words = code.match(
    /\b(\w*_\w+|[A-Z]{3,}|instance|memory|start|log|static|register|int)\b/g,
  )!;
  const wasm2c = [
    "i0",
    "j1",
    "f0",
    "d1",
    "l2",
    "p0",
    "var_i0",
    "a0x2Fb",
    "B0",
    "L1",
    "$",
    "$0",
    "più",
  ];
  return [...new Set([...words, ...wasm2c, "my_instance", "UNLOAD", "runBody", "cycles"])].filter(
    (word) => /^\D/.test(word) && !word.startsWith("__") && !isKeyword(word),
  );
}

test("any name may be a function's, a global's, a field's, a local's and a file's", async () => {
  const names = suspects();
  expect(names).toEqual(expect.arrayContaining(["LOAD", "FUNC_PROLOGUE", "memory_copy"]));
  const each = (text: (name: string, index: number) => string) => names.map(text).join("\n");
  const odd = "w2c_user_main LOAD( = 400000u; my_instance";
  const cwd = scratch();
  writeFolder(cwd, {
    "log/functions.ts": `${each((name) => `function ${name}(n: i32): i32 { return n + 1; }`)}
      export function viaFunctions(n: i32): i32 { ${each((name) => `n = ${name}(n);`)} return n; }`,
    [`${odd}.ts`]: `${each((name) => `let ${name} = 0;`)}
      export function viaGlobals(n: i32): i32 { ${each((name) => `${name} += n + 1; n = ${name};`)} return n; }`,
    "__root.ts": `import { viaFunctions } from "./log/functions"; import { viaGlobals } from "./${odd}";
      class Fields { ${each((name) => `${name}: i32 = 1;`)} }
      function viaLocals(n: i32, fields: Fields): i32 { ${each((name) => `let ${name} = n + fields.${name}; n = ${name};`)} return n; }
      export function main(): void { console.log(viaFunctions(0), viaGlobals(0), viaLocals(0, new Fields())); }`,
  });
  const { output, log } = await (await start(path.join(cwd, "__root.ts"), { nic: "none" })).exited;
  expect(output, log.join("\n")).toEqual([Array(3).fill(names.length).join(" ")]);
});
