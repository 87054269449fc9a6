// Runs the commands that the manual and `--help` show, in a folder that looks like a clone.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import type { Trace } from "../../tools/trace/events.js";
import { Replay } from "../../tools/trace/replay.js";
import { launch } from "../support/command.js";
import { scratch } from "../support/guest.js";
import { PAGES, codeBlocksOf, commandsIn, couldBeShown, read } from "../support/manual.js";

/** Returns the folder, and a function that runs a shell command in it. */
function clone() {
  const cwd = scratch();
  for (const name of ["nucleo", "examples", "exercises"])
    fs.cpSync(name, path.join(cwd, name), { recursive: true });
  fs.symlinkSync(path.resolve("bin"), path.join(cwd, "bin"));
  // In a real clone, the package finds itself by its own name.
  fs.mkdirSync(path.join(cwd, "node_modules"));
  fs.symlinkSync(process.cwd(), path.join(cwd, "node_modules/nucleo-ts"));
  return { cwd, run: (command: string) => launch("sh", ["-c", command], { cwd, input: "" }) };
}

const withExamples = PAGES.filter((page) => read(page).includes("```console"));

test.each(withExamples)("the examples in %s print what the page shows", async (page) => {
  const { cwd, run } = clone();
  for (const block of codeBlocksOf(page)) {
    if (block.saveAs) fs.writeFileSync(path.join(cwd, block.saveAs), block.text);
    if (block.language !== "console") continue;
    for (const { command, shown } of commandsIn(block)) {
      const { stdout, stderr } = await run(command);
      expect(couldBeShown(shown, stdout, stderr), `${command}\n${stderr}${stdout}`).toBe(true);
    }
  }
});

test("the tour's command gives a trace that tells its story", async () => {
  const { cwd, run } = clone();
  const [command] = /(?<=^ {4})\.\/nucleo .*/m.exec(read("docs/tour.md"))!;
  expect((await run(command)).exitCode).toBe(0);
  const { events, ...subject } = JSON.parse(
    /application\/json">([^<]*)/.exec(read(path.join(cwd, "ring.html")))![1],
  ) as Trace;
  expect(new Replay(events, subject).sentences.join("\n")).toMatch(
    /writes 7 to TAIL[^]*calls receive[^]*no token in messages[^]*moves HEAD to \d[^]*is masked[^]*reads HEAD[^]*signals messages[^]*writes \d to TAIL[^]*receive returns true/,
  );
});

test.each(["run", "lab", "image", "exam", "grade"])(
  "the example in the help of %s works in any folder",
  async (name) => {
    const { run } = clone();
    const [, example] = (await run(`./nucleo ${name} --help`)).stdout.split("\nExample:\n");
    const { exitCode, stderr } = await run(`set -e\n${example}`);
    expect(exitCode, stderr).toBe(0);
  },
);
