// The kernel's process queues, compared with a sorted array.
import * as asc from "assemblyscript/asc";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";

let compiled: WebAssembly.Module;
beforeAll(async () => {
  const writeFile = (name: string, bytes: Uint8Array | string) => {
    if (name.endsWith(".wasm")) compiled = new WebAssembly.Module(bytes as never);
  };
  const args = [
    "test/guests/queues.ts",
    "--runtime",
    "stub",
    "--use",
    "abort=",
    "-o",
    "queues.wasm",
  ];
  const { error, stderr } = await asc.main(args, { writeFile });
  expect(error, stderr.toString()).toBeNull();
});

const priority = fc.oneof(fc.constantFrom(0, 1, 63, 64, 65, 1023, 1024), fc.nat(1024));
const steps = fc.array(fc.option(fc.record({ priority, first: fc.boolean() }), { freq: 3 }), {
  maxLength: 300,
  size: "max",
});
type Kernel = Record<string, (...args: (number | boolean)[]) => number>;

/** Each step adds a process or, if null, removes the first one. */
function agreesWithSorting(add: string, take: string, mayJumpTheQueue: boolean) {
  const property = fc.property(steps, (script) => {
    const kernel = new WebAssembly.Instance(compiled).exports as Kernel;
    const model: { id: number; priority: number }[] = [];
    [...script, ...script.map(() => null)].forEach((step, id) => {
      if (step) {
        kernel[add](id, step.priority, step.first);
        model[step.first && mayJumpTheQueue ? "unshift" : "push"]({ id, priority: step.priority });
        model.sort((a, b) => b.priority - a.priority);
      } else if (model.length > 0) {
        expect(kernel[take]()).toBe(model.shift()!.id);
      }
      if (mayJumpTheQueue) expect(kernel.highestReadyPriority()).toBe(model[0]?.priority ?? -1);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
}

test("the ready queue is ordered by priority, then by arrival", () =>
  agreesWithSorting("ready", "run", true));

test("a semaphore's queue is ordered by priority, then by arrival", () =>
  agreesWithSorting("wait", "wake", false));
