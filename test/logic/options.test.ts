// The harness refuses a bad option before it builds or starts anything.
import fc from "fast-check";
import { expect, test } from "vitest";
import { UserError, boot, bootLab, build } from "../../tools/harness/index.js";
import { BOOT_OPTIONS, LAB_OPTIONS } from "../../tools/harness/options.js";
import { BUILD_OPTIONS } from "../../tools/pipeline/build_options.js";

/** An option that is accepted leads to the complaint that this file is missing. */
const NO_PROGRAM = "nowhere.ts";
const FUNCTIONS = {
  build: [BUILD_OPTIONS, (options: object) => build(NO_PROGRAM, options)],
  boot: [BOOT_OPTIONS, (options: object) => boot(NO_PROGRAM, options)],
  bootLab: [LAB_OPTIONS, (options: object) => bootLab([NO_PROGRAM], options)],
} as const;

test.each(Object.entries(FUNCTIONS))(
  "%s answers any value of any option with a UserError",
  async (_, [schemas, call]) => {
    const name = fc.constantFrom(...Object.keys(schemas));
    await fc.assert(
      fc.asyncProperty(name, fc.anything({ maxDepth: 1 }), async (name, value) => {
        await expect(call({ [name]: value })).rejects.toBeInstanceOf(UserError);
      }),
      { seed: 1, numRuns: 500 },
    );
    for (const name of Object.keys(schemas))
      await expect(call({ [name]: NaN })).rejects.toThrow(`the option ${name} must be`);
  },
);

test.each([
  [{ loss: "100%" }, "loss must be a probability from 0 to 1, and not '100%'"],
  [{ loss: 10 }, "loss must be"],
  [{ loss: -1 }, "loss must be"],
  [{ delay: [50, 10] }, "with the smaller first"],
  [{ delay: 60_001 }, "delay must be from 0 to 60000"],
  [{ seed: 0.5 }, "seed must be a whole number"],
  [{ nic: ["ce", "rtl8139"] }, "nic must be ce, virtio, e1000, e1000e or none"],
  [{ timeout: -1 }, "timeout must be a number of seconds"],
  [{ qemuArgs: "-S" }, "qemuArgs must be an array of strings"],
  [{ delay: 50, loss: 1, seed: 0 }, `cannot read ${NO_PROGRAM}`],
  [{ delay: [0, 50], timeout: undefined }, `cannot read ${NO_PROGRAM}`],
])("bootLab with %j says: %s", async (options, message) => {
  await expect(bootLab([NO_PROGRAM], options as object)).rejects.toThrow(message);
});
