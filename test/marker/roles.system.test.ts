// Renaming, reordering or deleting an exercise's requirements changes no other verdict.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { Exercise, builtInNames } from "../../tools/exercise/exercise.js";
import { type Result, mark } from "../../tools/marker/marker.js";
import { mutantsOf } from "../mutants/mark_mutants.js";
import { range, scratch } from "../support/guest.js";
import { Random, SEEDS } from "../support/random.js";
import { WRONG, edited } from "./answers.js";

type Change = (text: string, file: string) => string;

/** A teacher's copy. With `released`, it has the checks of an earlier release, which declare no roles. */
function copyOf(name: string, change: Change, released = false) {
  const folder = path.join(scratch(), name);
  fs.cpSync(`exercises/${name}`, folder, { recursive: true });
  for (const file of ["TASK.md", "checks.ts", "model.ts"]) {
    const from =
      released && file !== "TASK.md"
        ? `test/marker/released/${name}/${file}.txt`
        : path.join(folder, file);
    fs.writeFileSync(path.join(folder, file), change(fs.readFileSync(from, "utf8"), file));
  }
  return new Exercise(folder);
}

/** Each requirement takes the name of the next one. The names of the checks stay. */
function rotateNames({ requirements }: Exercise): Change {
  const names = [...requirements.keys()];
  const pattern = new RegExp(`(?<=(?<!check\\()"|<!-- )(${names.join("|")})(?="| -->)`, "g");
  return (text) => text.replace(pattern, (name) => names[(names.indexOf(name) + 1) % names.length]);
}

/** Rewrites the task's numbered items, or the calls of `check`. `about` is an item's requirement. */
function withItems(
  change: (items: { text: string; about: string }[]) => { text: string }[],
): Change {
  return (source, file) => {
    const tree = ts.createSourceFile(file, source, ts.ScriptTarget.Latest, true);
    const texts =
      file === "TASK.md"
        ? source.match(/^\d+\. <!--.*\n/gm)!
        : tree.statements.map((each) => each.getText()).filter((text) => text.startsWith("check("));
    const items = texts.map((text) => ({ text, about: /(?:<!-- |, \d+, ")(\w+)/.exec(text)![1] }));
    const rest = texts.reduce((left, text) => left.replace(text, ""), source);
    return [rest, ...change(items).map(({ text }) => text)].join("\n");
  };
}

/** Reverses the requirements, but not the checks of any one of them. */
const reverse = withItems((items) => {
  const first = (about: string) => items.findIndex((each) => each.about === about);
  return items.toSorted((a, b) => first(b.about) - first(a.about));
});

/** Drops a requirement from the task, and leaves its checks with no points. */
function drop(requirement?: string): Change {
  return withItems((items) =>
    items.flatMap(({ text, about }) => {
      if (about !== requirement) return { text };
      return text.startsWith("check(") ? { text: text.replace(/, \d+, /, ", 0, ") } : [];
    }),
  );
}

const verdictsOf = ({ checks }: Result) =>
  Object.fromEntries(checks.map(({ name, passed }) => [name, passed]));

describe.each(builtInNames())("%s", (name) => {
  test.each(SEEDS.slice(0, Math.ceil(SEEDS.length / 3)))("seed %d", async (seed) => {
    const random = new Random(seed + name.length);
    const exercise = Exercise.find(name);
    const original = await mutantsOf(exercise);
    const later = original.mutants.filter((each) => !each.name.startsWith("init"));
    const answers = range(3).map(() => random.pick(later).name);
    const results = await Promise.all(answers.map((answer) => original.markMutant(answer)));

    const rename = rotateNames(exercise);
    const shuffled = await mutantsOf(
      copyOf(name, (text, file) => rename(reverse(text, file), file)),
    );
    for (const [index, answer] of answers.entries())
      expect(verdictsOf(await shuffled.markMutant(answer)), answer).toEqual(
        verdictsOf(results[index]),
      );

    // Deleting the requirement that an answer breaks is the hardest case.
    const cheapest = results.filter(({ passed }) => !passed).sort((a, b) => b.score - a.score)[0];
    const deleted = exercise.checks.find(
      (check) => check.name === cheapest?.causes?.[0].check,
    )?.about;
    const task = copyOf(name, drop(deleted));
    for (const [index, answer] of answers.entries())
      expect(verdictsOf(results[index]), `${answer}, with ${deleted} dropped`).toMatchObject(
        verdictsOf(await original.markMutant(answer, { task })),
      );

    const fewer = await mutantsOf(
      copyOf(
        name,
        withItems((items) => items.filter(({ about }) => about !== deleted)),
      ),
    );
    for (const [index, answer] of answers.entries())
      expect(verdictsOf(results[index]), `${answer}, without ${deleted}`).toMatchObject(
        verdictsOf(await fewer.markMutant(answer)),
      );
  });
});

// Without the checks of the dropped requirement, the marker would misjudge this mistake.
test("an answer that breaks only a dropped requirement gets full marks", async () => {
  const { markMutant } = await mutantsOf(Exercise.find("timeout"));
  const answer = "interruptProcess: without outb(ce.iCTL, 0);";
  const task = copyOf("timeout", drop("noLoss"));
  expect((await markMutant(answer)).causes?.map(({ check }) => check)).toEqual(["no-byte-lost"]);
  expect(await markMutant(answer, { task })).toMatchObject({ passed: true, score: task.maxScore });
  expect(task.checks.map(({ about }) => about)).not.toContain("noLoss");
  expect(task.warnings).toEqual([]);
});

test("deleting a requirement's checks, and not its role, gives a warning", () => {
  const remove = withItems((items) => items.filter(({ about }) => about !== "mutex"));
  expect(copyOf("receive", remove).warnings).toEqual([
    expect.stringMatching(/checks.ts:\d+: .* <!-- mutex -->.* 0 points/),
  ]);
});

test.each([false, true])(
  "a message that arrives during init counts under any name (released: %s)",
  async (released) => {
    const [, source] = WRONG.find(([what]) => what.startsWith("positions taken from HEAD"))!;
    const exercise = copyOf("receive", (text) => text.replaceAll("anyTime", "whenever"), released);
    const { score, causes } = await mark(exercise, source);
    expect([score, causes?.map(({ check }) => check)]).toEqual([29, ["race-at-tail-write"]]);
  },
);

test.each(fs.readdirSync("test/marker/released").filter((name) => !name.includes(".")))(
  "a copy of %s from an earlier release still marks",
  async (name) => {
    const exercise = copyOf(name, (text) => text, true);
    const model = exercise.read("ce.ts");
    const { checks } = await mark(exercise, edited(model, [/sem(Wait|Signal)\(net.mutex\);/g, ""]));
    expect((await mark(exercise, model)).score).toBe(30);
    expect(checks.find((each) => each.name === "mutual-exclusion")!.passed).toBe(false);
  },
);

test("every name that nucleo/marker has ever exported still works", async () => {
  const names = fs.readFileSync("test/marker/released/names.txt", "utf8").trim().split("\n");
  const withChecks = (name: string, checks: string) =>
    copyOf(name, (text, file) =>
      file === "checks.ts"
        ? `import { ${names.join(", ")} } from "nucleo/marker";
          import { Model } from "./model";
          export { main };
          const model = new Model();
          ${checks}`
        : text,
    );
  const receiving = withChecks(
    "receive",
    `useInbox(model);
    check("len", 1, "pointers", growLenEverywhere);
    check("requests", 1, "seven", (): void => {
      model.arrive(7);
      model.arrive(1);
      if (ask(Request.Tail) != 7 || ask(Request.Lost) != 1 || ask(Request.Line) == 0 || isRacing) fail("no");
      const before = ask(Request.Progress);
      settle();
      take();
      if (ask(Request.HeldSince, 3) != before + 2) fail("each settle must count as progress");
      ask(Request.CardMovesAt, 1);
      take();
      if (ask(Request.Disarm) + ask(Request.Disarm) != 2) fail("Disarm must not forget the step");
      if (ask(Request.Watch, 8) != 0) fail("Watch must answer 0");
    });`,
  );
  const sending = withChecks(
    "fragments",
    'useOutbox(model); check("short", 1, "noBuffer", (): void => preemptShortOfBuffers(2, 200));',
  );
  expect(names).toHaveLength(82);
  for (const exercise of [receiving, sending]) {
    expect(await mark(exercise, exercise.read("ce.ts"))).toMatchObject({ passed: true });
  }
  const twice = edited(receiving.read("ce.ts"), [
    "message.len > room",
    "message.len > length.readU64()",
  ]);
  expect(verdictsOf(await mark(receiving, twice))).toEqual({ len: false, requests: true });
});
