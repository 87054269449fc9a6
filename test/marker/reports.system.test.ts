// What a teacher is told about a class: causes, Italian reports, and results that are stale or doubtful.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { copyNote } from "../../tools/class/notes.js";
import { Exercise } from "../../tools/exercise/exercise.js";
import { lessons, solutionOf } from "../../tools/learn/lessons.js";
import { nucleo } from "../support/command.js";
import { OWN_QUEUE, PLAIN, SEVEN_BUFFERS, edited } from "./answers.js";
import { folderOf } from "./packing.js";

/** It does not build, so it is marked quickly. */
const BROKEN = 'import { log } from "nucleo/driver";';

test.each([
  [
    "en",
    /^cause 1: +init does not call card.enableBusMastering.*\ncost: +28 points under task 1, in seven-buffers and 15 checks that it blocks\n\npass/,
    "blocked by cause 1",
  ],
  [
    "it",
    /^causa 1: +init non chiama card.enableBusMastering.*\ncosto: +28 punti per il requisito 1, in seven-buffers e in 15 prove[^]*testo 1: +RING e il campo/,
    "bloccata dalla causa 1",
  ],
])(
  "in %s, one slip is one cause in the report, the CSV and the page",
  async (lang, opening, blocked) => {
    const cwd = folderOf({
      "answer/ce.ts": edited(SEVEN_BUFFERS, ["card.enableBusMastering();", ""]),
    });
    const { stdout } = await nucleo(
      ["grade", "answer", "--lang", lang, "--csv", "m.csv", "--feedback", "pages"],
      { cwd },
    );
    const read = (file: string) => fs.readFileSync(path.join(cwd, file), "utf8");
    expect(stdout).toMatch(opening);
    expect(stdout.match(/^FAIL/gm)).toHaveLength(1);
    for (const text of [stdout, read("pages/1-answer.html")])
      expect(text.split(blocked)).toHaveLength(16);
    expect(read("m.csv")).toMatch(
      /,error,cause,blocked\r\nanswer,2,30,2,(0,){16},"seven-buffers: init .*enableBusMastering.*",([\w-]+ ){14}[\w-]+\r\n$/,
    );
    expect(
      / (the|sent|task|checks?)\b(?!-)/.test(
        stdout + read("pages/index.html").replace(/<style>[^]*<\/style>/, ""),
      ),
    ).toBe(lang === "en");
  },
);

test("marking again leaves no stale page, and loses no other file", async () => {
  const cwd = folderOf({
    "class/b_10002/ce.ts": BROKEN,
    "class/c_10003/ce.ts": BROKEN,
    "class/d_10004/ce.ts": BROKEN,
    "pages/1-notes.html": "the teacher's own",
    "traces/1-b_10002/blocking.html": "a check that has since passed",
    "traces/2-c_10003/notes.html": "the teacher's own",
  });
  const grade = () =>
    nucleo(["grade", "class", "--feedback", "pages", "--trace", "traces"], { cwd });
  const list = (folder: string) =>
    fs.readdirSync(path.join(cwd, folder), { recursive: true }).sort();
  await grade();
  fs.renameSync(path.join(cwd, "class/d_10004"), path.join(cwd, "class/a_10001"));
  expect((await grade()).stderr).toContain("not in this marking are now in pages/earlier: 1");
  expect(list("pages")).toEqual([
    "1-a-10001.html",
    "1-notes.html",
    "2-b-10002.html",
    "3-c-10003.html",
    "earlier",
    "earlier/3-d-10004.html",
    "index.html",
  ]);
  expect(list("traces")).toEqual(["2-c_10003", "2-c_10003/notes.html"]);
});

test("two submissions from one student, and an answer to another exercise, get a note", async () => {
  const cwd = folderOf({
    "class/10001_a/ce.ts": BROKEN,
    "class/a-10001.ts": BROKEN,
    "class/b/ce.ts": BROKEN,
    "class/b (1)/ce.ts": BROKEN,
    "class/c/ce.ts": BROKEN,
    "class/c/exercise.json": '{"sends": true}',
    "class/d/ce.ts": BROKEN,
    "class/d/exercise.json": '{"format": 2, "exercise": "ports"}',
  });
  const { stdout } = await nucleo(["grade", "class", "--exercise", "send", "--json"], { cwd });
  const another = (folder: string) => `the same student has another submission: class/${folder}`;
  expect(JSON.parse(stdout).map(({ note }: { note?: string }) => note)).toEqual([
    another("a-10001.ts"),
    another("10001_a"),
    another("b (1)"),
    another("b"),
    undefined,
    "its exercise.json says that it answers ports, but it was marked as send",
  ]);
});

test("the tutorial's solutions are noted as copies, and other designs are not", () => {
  const noteOn = (source: string) => copyNote(source, new Exercise());
  for (const lesson of lessons)
    expect(noteOn(solutionOf(lesson).replaceAll("headPort", "base")), lesson.name).toBe(
      "this is a copy of the tutorial's solution",
    );
  expect(noteOn(PLAIN) ?? "").not.toContain("tutorial");
  expect([SEVEN_BUFFERS, OWN_QUEUE].map(noteOn)).toEqual([undefined, undefined]);
});
