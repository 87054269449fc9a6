// Compares generated programs with Node.
import { describe, expect, test } from "vitest";
import { COLLECT_ALWAYS } from "../support/guest.js";
import { differences, describeDifferences } from "./compare_with_node.js";
import { KINDS, PRELUDE, programs } from "./programs.js";
import { Random, SEEDS } from "../support/random.js";

describe.each(SEEDS)("from seed %i", (seed) => {
  test.each(Object.keys(KINDS) as (keyof typeof KINDS)[])("%s behave as on Node", async (kind) => {
    const cases = programs(new Random(seed), kind);
    const found = await differences({ prelude: PRELUDE, cases, constants: COLLECT_ALWAYS });
    expect(found.length, describeDifferences(found.slice(0, 2))).toBe(0);
  });
});
