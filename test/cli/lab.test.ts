// `nucleo lab` with two machines.
import { expect, test } from "vitest";
import { nucleo } from "../support/command.js";
import { range } from "../support/guest.js";
import { example, linesOf } from "../support/lab.js";

test.each(["ce", "ce,e1000", "e1000,ce", "virtio,e1000e"])(
  "ping and echo, on %s, with the LAN's delay in the times",
  async (nics) => {
    const { exitCode, stdout } = await nucleo([
      "lab",
      example("ping"),
      example("echo"),
      "--nic",
      nics,
      "--delay",
      "20",
    ]);
    expect(exitCode).toBe(0);
    expect(linesOf(stdout, 1)).toEqual([
      ...range(5).map((count) =>
        expect.stringMatching(
          `^ping ${count + 1}: answer from 2 in ([4-9]\\d|\\d{3,})\\.\\d\\d ms$`,
        ),
      ),
      "5 of 5 answered",
    ]);
    expect(linesOf(stdout, 2)).toEqual(["echoed 5 messages"]);
  },
);

test("a lab exits with the status of the first machine that failed", async () => {
  const { exitCode, stderr } = await nucleo([
    "lab",
    "test/guests/deadlock.ts",
    "test/guests/deadlock.ts",
  ]);
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining("[2] [nucleo] deadlock")]);
});
