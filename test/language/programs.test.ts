// Compares generated programs with Node.
import { describe, expect, test } from "vitest";
import { collecting, differences, describeDifferences } from "./compare_with_node.js";
import { KINDS, PRELUDE, programs } from "./programs.js";
import { Random, SEEDS } from "../support/random.js";

describe.each(SEEDS)("from seed %i", (seed) => {
  test.each(Object.keys(KINDS) as (keyof typeof KINDS)[])("%s behave as on Node", async (kind) => {
    const cases = programs(new Random(seed), kind);
    const found = await differences({ prelude: PRELUDE, cases, constants: collecting(1_000_000) });
    expect(found.length, describeDifferences(found.slice(0, 2))).toBe(0);
  });
});
