// The heap against a model. For a longer run: FUZZ_SCALE=20 FUZZ_SEED=100 npx vitest run heap
import { describe, expect, test } from "vitest";
import { range, start } from "../support/guest.js";

const seed = Number(process.env.FUZZ_SEED ?? 1);
const seeds = range(2 * Number(process.env.FUZZ_SCALE ?? 1)).map((index) => seed + index);

const settings = (budget: number) => ({
  ASC_GC_GRANULARITY: 1,
  ASC_GC_IDLEFACTOR: 0,
  ASC_GC_SWEEPFACTOR: 100 * budget,
});

describe.each([
  ["a whole collection at every allocation", settings(1_000_000), 400],
  ["a few steps of the collector at every allocation", settings(40), 4000],
  ["the collector as shipped", {}, 20_000],
])("with %s", (_, constants, steps) => {
  test("the heap agrees with its model", async () => {
    for (const seed of seeds) {
      const machine = await start("test/guests/heap.ts", { nic: "none", constants });
      machine.type(`${seed} ${steps}\n`);
      const { status, output, log } = await machine.exited;
      expect(status, log.join("\n")).toBe(0);
      const [, items, pages] = /sound after (\d+) items, in (\d+) pages/.exec(output.at(-1)!)!;
      expect([Number(items) > steps, Number(pages) < 50]).toEqual([true, true]);
    }
  });
});
