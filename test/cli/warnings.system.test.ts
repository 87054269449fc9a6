// Compiler warnings, as each command shows them.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { nucleo } from "../support/command.js";
import { scratch } from "../support/guest.js";

test("every command shows a warning once, also from the cache, and the program still runs", async () => {
  const cwd = scratch();
  fs.writeFileSync(
    path.join(cwd, "a.ts"),
    'export function main() {\n  if ("".trim()) console.log("yes");\n}',
  );
  for (const args of ["run a.ts", "run a.ts", "lab a.ts a.ts", "image a.ts -o a.iso"]) {
    const { exitCode, stdout, stderr } = await nucleo(args.split(" "), { cwd });
    expect([exitCode, stderr.match(/^a.ts:2:7: warning: /gm)?.length]).toEqual([0, 1]);
    expect(stdout.includes("yes")).toBe(!args.startsWith("image"));
  }
});
