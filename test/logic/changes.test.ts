// How `--watch` and `learn` notice a save.
import fs from "node:fs";
import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { changeSince, snapshotOf } from "../../tools/commands/changes.js";
import { scratchFile } from "../support/guest.js";

const SAVES: Record<string, (file: string) => void> = {
  "written in place, with the same size": (file) => fs.writeFileSync(file, "new"),
  "replaced by another file": (file) => {
    fs.writeFileSync(`${file}.new`, "new");
    fs.renameSync(`${file}.new`, file);
  },
  removed: (file) => fs.rmSync(file),
};

/** With timers under the test's control, "has not resolved" is a fact and not a matter of waiting. */
async function hasResolved(change: Promise<void>) {
  let resolved = false;
  void change.then(() => (resolved = true));
  await vi.advanceTimersByTimeAsync(1000);
  await setImmediate();
  return resolved;
}

vi.mock("node:timers/promises", async (original) => ({
  ...(await original<object>()),
  setTimeout: (ms: number) => new Promise((resolve) => setTimeout(resolve, ms)),
}));

function watchedFile() {
  vi.useFakeTimers({ toFake: ["setTimeout"] });
  onTestFinished(() => void vi.useRealTimers());
  const file = scratchFile("main.ts", "old");
  return { file, snapshot: snapshotOf([file]) };
}

test.each(Object.entries(SAVES))("a file that is %s just after it was read", async (_, save) => {
  const { file, snapshot } = watchedFile();
  save(file);
  expect(await hasResolved(changeSince(snapshot))).toBe(true);
});

test.each(Object.entries(SAVES))("a file that is %s later, and not before", async (_, save) => {
  const { file, snapshot } = watchedFile();
  const change = changeSince(snapshot);
  expect(await hasResolved(change)).toBe(false);
  save(file);
  expect(await hasResolved(change)).toBe(true);
});

test("a file that was missing is noticed when it appears", async () => {
  const { file } = watchedFile();
  fs.rmSync(file);
  const change = changeSince(snapshotOf([file]));
  expect(await hasResolved(change)).toBe(false);
  fs.writeFileSync(file, "");
  expect(await hasResolved(change)).toBe(true);
});
