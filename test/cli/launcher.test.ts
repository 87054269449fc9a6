// The `nucleo` script in a generated folder, and the name by which messages refer to the command.
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { shellWord } from "../../tools/support/command_name.js";
import { NUCLEO, fakeCommand, launch, nucleo } from "../support/command.js";
import { scratch } from "../support/guest.js";

test("an exercise folder's script runs this package, or else the installed command", async () => {
  const cwd = path.join(scratch(), "my answer");
  await nucleo(["exam", cwd]);
  const run = (PATH: string) => launch("./nucleo", ["exam", "--list"], { cwd, env: { PATH } });
  expect((await run(process.env.PATH!)).stdout).toMatch(/^receive /);

  // On a student's computer, the teacher's copy of the package does not exist.
  const script = path.join(cwd, "nucleo");
  fs.writeFileSync(script, fs.readFileSync(script, "utf8").replace("bin/nucleo.js", "gone.js"));
  expect((await run(fakeCommand("nucleo", 'echo "installed: $*"'))).stdout).toBe(
    "installed: exam --list\n",
  );
  expect(await run(cwd)).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("nucleo is not installed here"),
  });
});

test("the help shows the command as it can be typed in the current folder", async () => {
  const example = async (options = {}) =>
    (await nucleo(["doctor", "--help"], options)).stdout.trimEnd().split("\n").at(-1)!.trim();
  const bin = scratch();
  const PATH = [bin, path.dirname(process.execPath)].join(path.delimiter);
  fs.symlinkSync(NUCLEO, path.join(bin, "nucleo"));
  expect(await example({ env: { PATH } })).toBe("nucleo doctor");
  expect(await example({ env: { PATH: scratch() } })).toBe("./nucleo doctor");
});

test("a quoted word reaches the command unchanged", async () => {
  const words = fc.sample(fc.string({ minLength: 1 }), { seed: 1, numRuns: 300 });
  const line = `printf '%s\\0' ${words.map(shellWord).join(" ")}`;
  expect((await launch("sh", ["-c", line])).stdout.split("\0")).toEqual([...words, ""]);
});
