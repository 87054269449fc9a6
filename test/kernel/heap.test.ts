// The heap against models. For a longer run: FUZZ_SCALE=20 FUZZ_SEED=100 npx vitest run heap
import { describe, expect, test } from "vitest";
import { COLLECT_ALWAYS, finish, play, range, scenario, start } from "../support/guest.js";

const seed = Number(process.env.FUZZ_SEED ?? 1);
const seeds = range(2 * Number(process.env.FUZZ_SCALE ?? 1)).map((index) => seed + index);

describe.each([
  ["a collection at every allocation", COLLECT_ALWAYS, 1000],
  ["the collector as shipped", {}, 20_000],
])("with %s", (_, constants, steps) => {
  test("a graph of objects agrees with its model", async () => {
    for (const seed of seeds) {
      const machine = await start("test/guests/heap.ts", { nic: "none", constants });
      machine.type(`${seed} ${steps}\n`);
      const { status, output, log } = await machine.exited;
      expect(status, log.join("\n")).toBe(0);
      const [, items, pages] = /sound after (\d+) items, in (\d+) pages/.exec(output.at(-1)!)!;
      expect([Number(items) > steps, Number(pages) < 50]).toEqual([true, true]);
    }
  });

  test("objects, pinned objects, heap.alloc and memory.grow never overlap", async () => {
    for (const seed of seeds) {
      const { output } = await play("allocator", `model ${seed}`, { constants });
      expect(Number(/^intact in (\d+) pages$/.exec(output[0])![1])).toBeLessThan(30);
    }
  });
});

test.each([
  ...[100, 4000, 20_000].map((size) => `changeSize ${size}`),
  ...["smallThenHuge", "hugeAgain", "growingBuffer", "unmanaged"],
])("%s: memory that one size has freed serves another", async (name) => {
  expect((await play("allocator", name, { memory: 40 })).output).toEqual(["survived"]);
});

test.each([
  ["exhaustSmall", "out of memory: the heap is exhausted"],
  ["doubleFree", "this address did not come from heap.alloc, or has been freed"],
])("%s aborts only its own process", async (name, cause) => {
  expect((await play("allocator", name, { memory: 24 }, 1)).log).toContain(`aborted: ${cause}`);
});

test("a collection delays neither interrupts nor other processes", async () => {
  const machine = await scenario("allocator", "latency", { icount: true });
  // All five sleeps end during the first collection, each within 0.1 ms of its time.
  const [, longest] = /^longest sleep (\d+) in collection 1 true$/.exec(
    await machine.expect(/^longest sleep/),
  )!;
  expect(Number(longest)).toBeLessThan(1_100_000);
  await machine.send("woken");
  expect((await finish(machine)).output.at(-1)).toBe("woken");
});
