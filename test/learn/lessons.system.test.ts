// What each lesson of the tutorial says about correct and incorrect drivers.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { Exercise } from "../../tools/exercise/exercise.js";
import {
  type Lesson,
  tutorialExercise,
  solutionOf,
  startOf,
  lessons,
} from "../../tools/learn/lessons.js";
import { judge } from "../../tools/learn/verdict.js";
import { mark } from "../../tools/marker/marker.js";
import { OWN_QUEUE, edited, textOf } from "../marker/answers.js";

type Mistake = [RegExp, ...[string | RegExp, string][]];

/**
 * For each lesson: a message that the learner should get, and the edits to the solution that cause
 * it.
 */
const MISTAKES: Record<string, Mistake[]> = {
  registers: [
    [/TAIL is still 0[^]*write to HEAD was ignored/, ["headPort + 4", "headPort"]],
    [/a port that is not the card's/, ["  headPort = card.ioBase(0);\n", ""]],
  ],
  dma: [
    [/RING is given .* use physicalAddress/, ["physicalAddress(ring)", "changetype<u32>(ring)"]],
    [
      /^init does not call card.enableBusMastering(?![^]*PCI)/,
      ["  card.enableBusMastering();\n", ""],
    ],
  ],
  polling: [
    [/returned before the message had come/, ["while (inl(headPort) == 0);", "inl(headPort);"]],
    [
      /kept the CPU[^]*`while \(head == 0\)/,
      ["while (inl(headPort) == 0);", "const head = inl(headPort);\nwhile (head == 0);"],
    ],
  ],
  deliver: [
    [/uses 8 bytes, but UserBuffer.check was given only 4/, ["check(len, 8)", "check(len, 4)"]],
    [
      /uses 21 bytes, but UserBuffer.check was given only 1/,
      ["check(msg, message.len)", "check(msg, 1)"],
    ],
    [
      /starts with the message's header/,
      ["write(message.payload", "write(changetype<usize>(message)"],
    ],
    [
      /a user pointer cannot be dereferenced/,
      ["UserBuffer.check(src, 4).writeU32(", "store<u32>(src, "],
    ],
  ],
  ring: [
    [/ignores this write of 8/, ["outl(tailPort, 7)", "outl(tailPort, 8)"]],
    [/two calls both got message 1/, ["at(ring[toread]", "at(ring[0]"]],
  ],
  wrap: [
    [/ignores this write of 8[^]*toread=9/, ["(toread + 1) % 8", "toread + 1"]],
    [/descriptor 7, whose addr has not been set(?![^]*virtual)/, ["i < 8", "i < 7"]],
    [/dropped/, [/(outl\(tailPort, toread\);)\s*(.*)/, "$2 $1"]],
  ],
  interrupt: [
    [/without reading HEAD/, ["inl(headPort));\n  }", "0);\n  }"]],
    [/interrupt process never stopped running/, ["    waitForInterrupt();\n", ""]],
  ],
  sleep: [
    [
      /stayed blocked, though message 2 is there/,
      ["while (old_head != head)", "if (old_head != head)"],
    ],
    [/returned with no message to give/, ["semInit(0", "semInit(1"]],
  ],
  small: [
    [/stayed blocked, though message 1 is there/, [/(> room\) \{)\s*semSignal\(messages\);/, "$1"]],
    [/returned false, and the next message has/, ["message.len > room", "message.len >= room"]],
  ],
  mutex: [
    [
      /returned false without semSignal on this semaphore \(semWait\(mutex/,
      [/semSignal\(mutex\);\s*return false/, "return false"],
    ],
    [/both got message|instead of message/, [/(semWait\(mutex\);)\s*(.*)/, "$2 $1"]],
  ],
  pointers: [
    [/blocked in receive instead of being aborted/, ["check(msg, room)", "check(msg, 1)"]],
    [/read \*len 2 times/, ["message.len > room", "message.len > length.readU64()"]],
  ],
};

const exercise = tutorialExercise();
const last = lessons.at(-1)!;
const AHEAD = [solutionOf(last), OWN_QUEUE, fs.readFileSync("kernel/io/drivers/ce/ce.ts", "utf8")];

async function toldOf(lesson: Lesson, source: string) {
  const { failure } = await judge(exercise, lesson, source);
  return failure ? textOf(failure) : "passed";
}

describe.each(lessons)("$name", (lesson) => {
  test("it fails before its answer, and passes with it and with drivers that are ahead", async () => {
    expect(await toldOf(lesson, startOf(lesson))).not.toBe("passed");
    for (const source of [solutionOf(lesson), ...AHEAD])
      expect(await toldOf(lesson, source)).toBe("passed");
  });

  test.each(MISTAKES[lesson.name])("a mistake is told %s", async (told, ...edits) => {
    expect(await toldOf(lesson, edited(solutionOf(lesson), ...edits))).toMatch(told);
  });
});

test("the last lesson still finds what the earlier ones taught", async () => {
  for (const name of ["dma", "ring", "wrap", "sleep", "small", "mutex"]) {
    const [, ...edits] = MISTAKES[name][0];
    expect(await toldOf(last, edited(solutionOf(last), ...edits)), name).not.toBe("passed");
  }
});

test("the last answer earns full marks", async () => {
  expect((await mark(new Exercise(), solutionOf(last))).score).toBe(30);
});
