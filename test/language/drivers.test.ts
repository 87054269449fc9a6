// The compiler's fixes apply to a user's driver as they do to a program.
import fs from "node:fs";
import { expect, test } from "vitest";
import { build } from "../../tools/harness/index.js";
import { edited } from "../marker/answers.js";
import { HELLO } from "../support/command.js";
import { scratchFile, start } from "../support/guest.js";

test("a driver reads a 16-bit field from two bytes, and is warned of a sum that wraps", async () => {
  const lines = `
    const header = changetype<Table<u8>>(memory.data<u8>([1, 2, 200, 100]));
    log("%d %d", (header[0] << 8) | header[1], header[2] + header[3]);
    const wrapped = header[2] + header[3];
    log("%d %d", wrapped, header[2] < 256 ? 1 : 0);`;
  const source = edited(fs.readFileSync("test/marker/answers/plain.ts", "utf8"), [
    "net.mutex = semInit(1);",
    `net.mutex = semInit(1); ${lines}`,
  ]);
  const built = await build(HELLO, { driver: scratchFile("ce.ts", source) });
  expect(built.warnings).toEqual([expect.stringMatching(/ce.ts:\d+:\d+: warning: .* type u8/)]);
  const machine = await start(built);
  await machine.expectLog("258 300");
  await machine.expectLog("44 1");
});
