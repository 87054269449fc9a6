// `nucleo learn` in a terminal, where it watches the driver.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { solutionOf, lessons } from "../../tools/learn/lessons.js";
import { NUCLEO, launch, watch } from "../support/command.js";
import { scratch } from "../support/guest.js";

test("in a terminal it marks each save, gives hints, and advances past every lesson that the driver passes", async () => {
  const folder = path.join(scratch(), "il mio driver");
  const at = (name: string) => path.join(folder, name);
  const terminal =
    "import pty, sys, os; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))";
  const child = launch("python3", ["-c", terminal, NUCLEO, "learn", folder], { stdin: "pipe" });
  const shows = watch(child.stdout);
  await shows("to have it marked");
  child.stdin!.write("h\n");
  await shows("Hint 1 of 2");
  fs.writeFileSync(at("ce.ts"), solutionOf(lessons[0]).replace("headPort + 4", "headPort"));
  await shows("write to HEAD was ignored");
  // Save as many editors do, by replacing the file.
  fs.writeFileSync(at("draft"), solutionOf(lessons[1]));
  fs.renameSync(at("draft"), at("ce.ts"));
  await shows("Lesson 3 of 11");
  fs.writeFileSync(at("ce.ts"), solutionOf(lessons.at(-1)!));
  await shows("That was the last lesson");
  expect((await child).exitCode).toBe(0);
});
