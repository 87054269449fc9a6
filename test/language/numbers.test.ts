// Narrow integers and large literals, compared with Node.
import { describe, expect, test } from "vitest";
import { build } from "../../tools/harness/index.js";
import { scratchFile } from "../support/guest.js";
import { Random, SEEDS } from "../support/random.js";
import { differences, programOf, describeDifferences } from "./compare_with_node.js";
import { PRELUDE, largeLiterals, typedUses, untypedUses } from "./numbers.js";

/** A build reports at most 20 warnings, and one line can have several. */
const CASES_PER_BUILD = 10;

describe.each(SEEDS)("from seed %i", (seed) => {
  test.each([
    ["narrow integers in a place that has a type", typedUses],
    ["large literals", largeLiterals],
  ])("%s give Node's results", async (_, generate) => {
    const cases = generate(new Random(seed));
    const found = await differences({ prelude: PRELUDE, cases, rounds: 20 });
    expect(found.length, describeDifferences(found.slice(0, 5))).toBe(0);
  });

  test("narrow integers in a place that has no type give Node's results, or a warning", async () => {
    const found = await differences({
      prelude: PRELUDE,
      cases: untypedUses(new Random(seed)),
      rounds: 20,
    });
    expect(found.length).toBeGreaterThan(0);
    while (found.length > 0) {
      const batch = found.splice(0, CASES_PER_BUILD);
      const source = programOf({
        prelude: PRELUDE,
        cases: batch.map(({ code }) => ({ body: code })),
      });
      const { warnings } = await build(
        scratchFile("main.ts", `${source}\nexport function main() { play(0); }`),
      );
      const silent = batch.filter(({ code }) => !warnings.some((text) => text.includes(code)));
      expect(describeDifferences(silent)).toBe("");
    }
  });
});
