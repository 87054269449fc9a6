// Compares the standard library with Node's.
import fs from "node:fs";
import { expect, test } from "vitest";
import { COLLECT_ALWAYS } from "../support/guest.js";
import { differences, describeDifferences } from "./compare_with_node.js";
import { FAMILIES } from "./library.js";
import { SCALE, SEEDS } from "../support/random.js";

const ARGUMENTS = fs.readFileSync("test/guests/arguments.ts", "utf8");
const prelude = ARGUMENTS.replace("seedOfRun = 1", `seedOfRun = ${SEEDS[0]}`);

test.each(Object.entries(FAMILIES))("%s behave as on Node", async (family, cases) => {
  const rounds = (family.includes("arrays") ? 6 : 30) * SCALE;
  const found = await differences({ prelude, cases, rounds, constants: COLLECT_ALWAYS });
  expect(found.length, describeDifferences(found.slice(0, 5))).toBe(0);
});

test("no method is left out", () => {
  const code = Object.values(FAMILIES)
    .flatMap((cases) => cases.map(({ body }) => body))
    .join("\n");
  // JavaScript lacks these methods, or gives them a different result.
  const own = ["create", "fromCharCodes", "parse", "now", "constructor"];
  const files = "array staticarray typedarray arraybuffer dataview string map set date".split(" ");
  const missing = files.flatMap((file) => {
    const source = fs.readFileSync(`node_modules/assemblyscript/std/assembly/${file}.ts`, "utf8");
    const classes = source.match(/^(@final )?export (abstract )?class [^]*?^\}/gm)!.join("\n");
    const names = [...classes.matchAll(/^ {2}(?:@inline )?(?:static |get )?(\w+)(?:<.*>)?\(/gm)];
    return names
      .filter(
        ([, name]) => !own.includes(name) && !new RegExp(`\\.${name}\\b`).test(code + prelude),
      )
      .map(([, name]) => `${file}: ${name}`);
  });
  expect(missing).toEqual([]);
});
