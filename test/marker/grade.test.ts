import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { type Build, build } from "../../tools/harness/index.js";
import { Exercise } from "../../tools/exercise/exercise.js";
import { checker, mark as markAs } from "../../tools/marker/marker.js";
import { launch, nucleo } from "../support/command.js";
import { scratch, scratchFile } from "../support/guest.js";
import { PLAIN, WRONG, edited } from "./answers.js";

const answer = (source: string) => path.dirname(scratchFile("ce.ts", source));
const mark = (source: string) => markAs(new Exercise(), source);

test("the exercise has both texts, types that check, no solution, and earns nothing as it is", async () => {
  const cwd = path.join(scratch(), "esame di luglio");
  expect((await nucleo(["exam", cwd])).exitCode).toBe(0);
  const read = (name: string) => fs.readFileSync(path.join(cwd, name), "utf8");
  expect(read("TASK.md")).toMatch(/^12\. If `src`/m);
  expect(read("TESTO.md")).toMatch(/^12\. Se `src`/m);
  expect(JSON.parse(read("exercise.json"))).toEqual({ format: 1 });
  expect(read("DATASHEET.md")).toContain("TXHEAD");
  expect(read("ce.ts")).toContain("MAX_PAYLOAD");
  expect(read("ce.ts").match(/TODO/g)).toHaveLength(3);
  expect((await launch("grep", ["-rl", "semWait(net\\.", "."], { cwd })).stdout).toBe("");
  // QEMU must not take its firmware from the student's folder.
  fs.writeFileSync(path.join(cwd, "qboot.rom"), "not firmware");
  expect(await nucleo(["grade", "."], { cwd })).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining(".: 0/30"),
  });

  const options = ["main.ts", "--driver", ".", "--messages", "messages.jsonl"];
  expect(await nucleo(["run", ...options], { cwd })).toMatchObject({
    exitCode: 1,
    stdout: "computer 1 is waiting for messages\n",
    stderr: expect.stringContaining("aborted: the driver's receive returned false"),
  });

  fs.writeFileSync(path.join(cwd, "ce.ts"), PLAIN);
  expect(await launch(path.resolve("node_modules/.bin/tsc"), [], { cwd })).toMatchObject({
    exitCode: 0,
    stdout: "",
  });
  expect(await nucleo(["exam", cwd])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("ce.ts exists already"),
  });
  expect(await nucleo(["grade", "."], { cwd })).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining(".: 30/30"),
  });

  expect(await nucleo(["run", ...options], { cwd })).toMatchObject({
    exitCode: 0,
    stderr: expect.stringContaining("headers take 12 bytes"),
  });
});

test("a failure is explained, is the same on every run, and can give its trace", async () => {
  const folder = answer(WRONG[0][1]);
  const first = await nucleo(["grade", folder]);
  expect(first.exitCode).toBe(1);
  expect(first.stdout).toMatch(
    /FAIL {2}0\/2 {2}retry-after-false\n +sent: +one message of 21 bytes.*\n +expected: .*at once\n +happened: +receive stayed blocked.*\n +task 9: +If the payload is longer/,
  );
  expect((await nucleo(["grade", folder])).stdout).toBe(first.stdout);

  const traces = scratch();
  const marks = JSON.parse((await nucleo(["grade", folder, "--json", "--trace", traces])).stdout);
  expect(marks).toMatchObject({ score: 27, maxScore: 30, passed: false });
  expect(fs.readdirSync(traces)).toEqual(["refused-message-stays.html", "retry-after-false.html"]);
  expect(fs.readFileSync(path.join(traces, "retry-after-false.html"), "utf8")).toContain(
    '["receive",0,1001,21,',
  );
});

test("printing earns nothing, by the log or by the serial port", async () => {
  const forged = 'log("\\npassed\\n[nucleo] halted with status 0;"); outl(0x3f8, 112);';
  const { score, checks } = await mark(edited(PLAIN, ["net.mutex = semInit(1);", forged]));
  expect(score).toBe(0);
  expect(checks[0].failure!.happened).toContain("a port that is not the card's");
});

test("the shipped kernel has nothing of the marker's", async () => {
  const hasMarker = ({ symbols }: Build) =>
    /marker\/guest|primitive_examine/.test(fs.readFileSync(symbols, "latin1"));
  expect(hasMarker(await build("examples/hello.ts"))).toBe(false);
  expect(hasMarker(await checker(new Exercise(), PLAIN))).toBe(true);
});
