// Marking `receive`: correct answers of other designs, and submissions that do not compile.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { Exercise } from "../../tools/exercise/exercise.js";
import { mark as markAs } from "../../tools/marker/marker.js";
import { nucleo } from "../support/command.js";
import { scratch } from "../support/guest.js";
import { OWN_QUEUE, PLAIN, SEVEN_BUFFERS, edited } from "./answers.js";

const mark = (source: string) => markAs(new Exercise(), source);
const SHIPPED = fs.readFileSync("kernel/io/drivers/ce/ce.ts", "utf8");

test.each([
  ["seven moving buffers", SEVEN_BUFFERS],
  ["a queue of its own", OWN_QUEUE],
  ["the shipped driver", SHIPPED],
])("%s earns full marks", async (_, source) => {
  const { checks, score } = await mark(source);
  expect([checks.filter(({ passed }) => !passed), score]).toEqual([[], 30]);
});

test("several folders go into a CSV; one that does not build gets 0 and runs nothing here, and one that is not there gets a blank", async () => {
  const cwd = scratch();
  const submissions = {
    "=1+1": "export function init(: void {}",
    "Rossi, M.": `import { writeConsole } from "nucleo/io/api/services";\n${SEVEN_BUFFERS}`,
    declares: edited(
      SEVEN_BUFFERS,
      [
        "export function init",
        '@external("cpu", "outb") declare function outb(a: u32, b: u32): void;\nexport function init',
      ],
      ["net.mutex = semInit(1);", "outb(1, 2);"],
    ),
    allocates: edited(SEVEN_BUFFERS, ["Message.allocate()", "new Message()"]),
    future: PLAIN,
    empty: undefined,
  };
  for (const [name, source] of Object.entries(submissions)) {
    fs.mkdirSync(path.join(cwd, name));
    if (source) fs.writeFileSync(path.join(cwd, name, "ce.ts"), source);
    fs.writeFileSync(
      path.join(cwd, name, "asconfig.json"),
      '{"options": {"transform": ["./mark.cjs"]}}',
    );
    fs.writeFileSync(
      path.join(cwd, name, "mark.cjs"),
      `require("fs").writeFileSync(${JSON.stringify(path.join(cwd, "ran"))}, "")`,
    );
  }
  fs.writeFileSync(path.join(cwd, "future/exercise.json"), '{"format": 3}');
  expect(
    (await nucleo(["grade", ...Object.keys(submissions), "--csv", "marks.csv"], { cwd })).exitCode,
  ).toBe(1);
  expect(fs.readFileSync(path.join(cwd, "marks.csv"), "utf8").split("\r\n")).toEqual(
    [
      /^folder,score,max,physical-addresses,.*,error$/,
      /^'=1\+1,0,30,(0,){17}"?'=1\+1\/ce.ts:1:\d+: error/,
      /^"Rossi, M.",0,30,.*may import only ""nucleo\/driver"""$/,
      /^declares,0,30,.*`outb` is declared but not defined/,
      /^allocates,0,30,.*the kernel has no heap/,
      /^future,,30,,{17}.*needs a newer nucleo/,
      /^empty,,30,,{17}.*no such file/,
      /^$/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(fs.existsSync(path.join(cwd, "ran"))).toBe(false);
});

test("a driver needs no `net`", async () => {
  const source = edited(PLAIN, [/\bnet\b/g, "state"], [/export (const|class)/g, "$1"]);
  expect((await mark(source)).score).toBe(30);
});
