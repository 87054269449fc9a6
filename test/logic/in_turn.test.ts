// `inTurn`, which keeps concurrent builds from compiling the same cache entry twice.
import { setImmediate as nextTick } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { inTurn } from "../../tools/support/in_turn.js";

test("tasks with one name run in order and never overlap, even if some fail", async () => {
  const task = fc.record({
    name: fc.constantFrom("a", "b"),
    ticks: fc.nat(3),
    fails: fc.boolean(),
  });
  const property = fc.asyncProperty(fc.array(task), async (tasks) => {
    const events: Record<string, string[]> = { a: [], b: [] };
    const results = await Promise.allSettled(
      tasks.map(({ name, ticks, fails }, index) =>
        inTurn(name, async () => {
          events[name].push(`start ${index}`);
          for (let tick = 0; tick < ticks; tick++) await nextTick();
          events[name].push(`end ${index}`);
          if (fails) throw new Error("failed");
        }),
      ),
    );
    expect(results.map(({ status }) => status === "rejected")).toEqual(tasks.map((t) => t.fails));
    for (const name of ["a", "b"])
      expect(events[name]).toEqual(
        tasks.flatMap((each, at) => (each.name === name ? [`start ${at}`, `end ${at}`] : [])),
      );
  });
  await fc.assert(property, { seed: 1 });
});
