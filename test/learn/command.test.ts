// `nucleo learn`, as a learner runs it.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { solutionOf, startOf, lessons } from "../../tools/learn/lessons.js";
import { launch, nucleo } from "../support/command.js";
import { scratch } from "../support/guest.js";

function learner() {
  const folder = path.join(scratch(), "il mio driver");
  const at = (name: string) => path.join(folder, name);
  return {
    folder,
    at,
    learn: (...args: string[]) => nucleo(["learn", folder, ...args]),
    read: (name: string) => fs.readFileSync(at(name), "utf8"),
  };
}

test("with no terminal it marks once, and moves on only when the lesson has passed", async () => {
  const { folder, at, learn, read } = learner();
  expect(await learn()).toMatchObject({
    exitCode: 1,
    stdout: expect.stringMatching(
      /Lesson 1 of 11[^]*Example, not your result.*\n {2}\| FAIL[^]*Do this[^]*Your result.*\n\nFAIL[^]*TAIL is still 0\n[^]*trace: .*trace.html/,
    ),
  });
  expect([read("ce.ts"), read("trace.html")]).toEqual([
    startOf(lessons[0]),
    expect.stringContaining("writes-tail"),
  ]);
  expect((await launch(path.resolve("node_modules/.bin/tsc"), [], { cwd: folder })).stdout).toBe(
    "",
  );

  fs.writeFileSync(at("ce.ts"), "nonsense");
  expect(await learn("--once")).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining("driver/ce.ts:1:1: error"),
  });
  fs.writeFileSync(at("ce.ts"), (await learn("--solution")).stdout);
  expect(await learn("--once")).toMatchObject({
    exitCode: 0,
    stdout: expect.stringMatching(/log: +TAIL is 1[^]*Why it works[^]*Next: /),
  });
  expect((await learn("--list")).stdout).toMatch(
    /^registers +done .*\ndma +now .*\npolling +later /,
  );
  expect(read("ce.ts")).toBe(solutionOf(lessons[0]));
  expect((await learn("--lesson", "registers", "--list")).stdout).toMatch(/^registers +now /);
  expect((await learn("--lang", "it", "--once")).stdout).toMatch(
    /Il tuo risultato[^]*accaduto: +TAIL vale ancora 0\n +stato: +anello: /,
  );
});

test("hints come in turn, in the language that was chosen, and a jump keeps the learner's file", async () => {
  const { at, learn, read } = learner();
  expect((await learn("--lang", "it", "--hint")).stdout).toMatch(/^Suggerimento 1 di 2/);
  for (let count = 0; count < 2; count++)
    expect((await learn("--hint")).stdout).toMatch(/^Suggerimento 2 di 2[^]*--solution/);
  for (const text of ["mine", "mine too"]) {
    await learn("--lesson", "registers", "--list");
    fs.writeFileSync(at("ce.ts"), text);
    expect((await learn("--step", "ring", "--hint")).stdout).toMatch(/^Suggerimento 1 di 2/);
  }
  const kept = fs.readdirSync(at("")).filter((name) => name.startsWith("ce.registers"));
  expect(kept.map(read)).toEqual([startOf(lessons[0]), "mine", "mine too"]);
  expect(read("ce.ts")).toBe(solutionOf(lessons[3]));
});

test.each([
  [
    '{ "format": 1, "step": "ring", "done": ["dma"], "hints": 1, "language": "it" }',
    0,
    /dma +done[^]*ring +now +Sette/,
  ],
  ['\ufeff{"format":1,"step":"ring"}\r\n', 0, /ring +now/],
  ['{"format": 2}', 2, /needs a newer nucleo/],
  ['{"format": 1, "step": "nothing"}', 2, /"step" must be the name of a lesson/],
  ["null", 2, /must hold an object/],
  ["{", 2, /learn.json is not JSON/],
])("a learn.json of %j", async (text, status, told) => {
  const { at, learn, read } = learner();
  await learn("--list");
  fs.writeFileSync(at("learn.json"), text);
  const { exitCode, stdout, stderr } = await learn("--list");
  expect([exitCode, stdout + stderr, read("learn.json")]).toEqual([
    status,
    expect.stringMatching(told),
    text,
  ]);
});

test("bad usage, and an exercise's folder, are refused", async () => {
  const { folder, learn } = learner();
  expect((await learn("--step", "x")).stderr).toContain("they are registers, dma");
  expect((await learn("--lang", "de")).stderr).toContain("en or it");
  await nucleo(["exam", folder]);
  expect(await learn()).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("is an exercise's folder"),
  });
});

test("a folder that has lost learn.json is taken up again, and its driver is kept", async () => {
  const { at, learn, read } = learner();
  await learn("--list");
  fs.writeFileSync(at("ce.ts"), "mine");
  fs.writeFileSync(at("learn.json"), "");
  expect((await learn("--list")).stderr).toContain("If you delete that file");
  for (const lost of ["learn.json", "tsconfig.json"]) fs.rmSync(at(lost));
  expect((await learn("--list")).stdout).toMatch(/^registers +now/);
  expect([read("ce.ts"), fs.existsSync(at("tsconfig.json"))]).toEqual(["mine", true]);
});
