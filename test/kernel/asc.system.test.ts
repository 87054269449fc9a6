// The kernel is plain AssemblyScript, so stock asc must compile it without our build pipeline.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { libraryFor, partFor, primitiveExports } from "../../tools/pipeline/library.js";
import { launch } from "../support/command.js";
import { scratch, scratchFile } from "../support/guest.js";

async function asc(target: string, ...files: string[]) {
  const output = path.join(scratch(), "module.wasm");
  const args = ["--no", "--", "asc", "--target", target, "-o", output, ...files];
  expect(await launch("npx", args)).toMatchObject({ exitCode: 0, stderr: "" });
  const module = new WebAssembly.Module(fs.readFileSync(output));
  // The module must import nothing from JavaScript.
  expect(WebAssembly.Module.imports(module).filter((each) => each.module === "env")).toEqual([]);
  return WebAssembly.Module.exports(module).map(({ name }) => name);
}

test.each([
  ["system", "start", "primitive_semWait"],
  ["io", "run", "primitive_receive"],
])("npx asc --target %s compiles, and so do its primitives", async (target, entry, primitive) => {
  expect(await asc(target)).toContain(entry);
  const list = primitiveExports(partFor(target, libraryFor(false))).join("\n");
  const primitives = scratchFile("primitives.ts", list.replaceAll('"nucleo/', '"'));
  expect(await asc(target, primitives)).toContain(primitive);
});

test("npx asc --target user compiles a program", async () => {
  expect(await asc("user", "examples/hello.ts")).toContain("main");
});
