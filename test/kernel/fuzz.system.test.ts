// Random system calls. For a longer run: FUZZ_SCALE=20 FUZZ_SEED=100 npx vitest run fuzz
import { expect, test } from "vitest";
import { range, start } from "../support/guest.js";

const seed = Number(process.env.FUZZ_SEED ?? 1);
const seeds = range(3 * Number(process.env.FUZZ_SCALE ?? 1)).map((index) => seed + index);

test.each(seeds)("the kernel survives arbitrary calls under traffic, seed %i", async (seed) => {
  const flood = [64, 4084, 1000][seed % 3];
  const machine = await start("test/guests/fuzz.ts", { flood, memory: [32, 64][seed % 2] });
  machine.type(`${seed} 1000\n`);
  const { status, output, log } = await machine.exited;
  expect(status, log.slice(-40).join("\n")).toBe(0);
  const [, calls, size] = /survived (\d+) calls, and still receives (\d+) bytes/.exec(
    output.at(-1)!,
  )!;
  expect(Number(calls)).toBeGreaterThan(5000);
  expect(Number(size)).toBe(flood);
  expect(log.filter((line) => line.includes("aborted")).length).toBeGreaterThan(100);
});
