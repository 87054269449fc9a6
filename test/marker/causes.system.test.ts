// The first cause in the report for a beginner's slip: its sentence, its line and its requirement.
import { expect, test } from "vitest";
import { Exercise } from "../../tools/exercise/exercise.js";
import { mark } from "../../tools/marker/marker.js";
import { edited } from "./answers.js";
import type { Edit } from "./designs/design.js";
import { untranslatedIn } from "./italian.js";

async function markEdited(name: string, ...edits: Edit[]) {
  const exercise = Exercise.find(name);
  const result = await mark(exercise, edited(exercise.read("ce.ts"), ...edits));
  expect([result.error, untranslatedIn(result)]).toEqual([undefined, []]);
  expect(JSON.stringify(result)).not.toMatch(/marker|walk|@[A-Z]|PCI Command|guest/);
  return { exercise, ...result, causes: result.causes ?? [] };
}

const without = (text: string): Edit => [text, ""];
const BUS_MASTERING = without("card.enableBusMastering();");
const VIRTUAL_BUFFER: Edit = [
  "physicalAddress(Message.allocate())",
  "changetype<u32>(Message.allocate())",
];

test.each<[exercise: string, requirement: string, text: RegExp, code: string | undefined, Edit]>([
  ["receive", "physical", /does not call card.enableBusMastering/, undefined, BUS_MASTERING],
  [
    "receive",
    "physical",
    /descriptor 0 .* use physicalAddress/,
    "Message.allocate()",
    VIRTUAL_BUFFER,
  ],
  [
    "send",
    "handOver",
    /TXRING .* use physicalAddress/,
    "outl(base + 8",
    ["physicalAddress(net.s)", "changetype<u32>(net.s)"],
  ],
  [
    "receive",
    "physical",
    /len is 4084 instead of 4096/,
    "Message.allocate()",
    [".len = MESSAGE_SIZE", ".len = MAX_PAYLOAD"],
  ],
  [
    "length",
    "physical",
    /the same buffer/,
    undefined,
    ["physicalAddress(bufferAt(i))", "physicalAddress(bufferAt(0))"],
  ],
  ["receive", "seven", /ignores this write of 8/, "outl(net.iTAIL", ["DIM_RING - 1)", "DIM_RING)"]],
  ["send", "free", /CONTROL is 0/, undefined, without("outl(base + 24, 1);")],
  ["ports", "block", /is given 10 instead of card.irq/, undefined, ["card.irq", "10"]],
  [
    "receive",
    "block",
    /does not call activateInterruptProcess/,
    undefined,
    [/activateInterruptProcess\(.*/, ""],
  ],
  [
    "receive",
    "block",
    /starts at 1, so semWait does not wait/,
    '"messages"',
    ["semInit(0", "semInit(1"],
  ],
  ["receive", "mutex", /never created/, "semWait(net.mutex)", [/net.mutex = .*/, ""]],
  [
    "receive",
    "mutex",
    /returned without semSignal/,
    "net.mutex",
    [/semSignal\(net.mutex\);\s*return true/, "return true"],
  ],
  [
    "fragments",
    "full",
    /sleeps here while it holds a mutex/,
    "semWait(net.room)",
    [/semSignal\(net.mutex\);\s*(semWait\(net.room\);)\s*semWait\(net.mutex\);/, "$1"],
  ],
  [
    "receive",
    "order",
    /positions go from 0 to 7/,
    "net.toread - 1",
    [/\(inl\(net.iTAIL.*RING/, "net.toread - 1"],
  ],
  ["receive", "physical", /the ring address/, undefined, ["Address(net.s)", "Address(net)"]],
  ["receive", "physical", /register at offset 2/, "net.iRING", ["iHEAD + 8", "iHEAD + 2"]],
  ["receive", "giveBack", /register at offset 0/, "net.iHEAD", [/iTAIL, \(inl.*\)/, "iHEAD, 0)"]],
  [
    "receive",
    "payload",
    /Message.at converts it/,
    "message.len",
    ["Message.at", "changetype<Message>"],
  ],
  ["receive", "count", /must loop forever/, undefined, ["while (true) {", "{"]],
  [
    "receive",
    "physical",
    /not an interrupt process/,
    "waitForInterrupt",
    [/activateInterruptProcess\(.*/, "interruptProcess();"],
  ],
  ["send", "header", /packet's src is 0/, undefined, without("message.src = net.address;")],
  [
    "claims",
    "own",
    /waitnet returned 29, and the next/,
    undefined,
    [" && !isAlive(net.claims[at].owner)", ""],
  ],
  ...["stop-byte", "timeout", "dma", "scatter"].map(
    (name): [string, string, RegExp, string, Edit] => [
      name,
      /dma|scatter/.test(name) ? "transfer" : "bytes",
      /starts at 0, and semSignal has never been called/,
      '"mutex"',
      ['semInit(1, "mutex")', 'semInit(0, "mutex")'],
    ],
  ),
])("%s, %s: %s", async (name, requirement, text, code, edit) => {
  const { exercise, causes, checks, score } = await markEdited(name, edit);
  expect(causes[0]).toMatchObject({
    text: expect.stringMatching(text),
    requirement: exercise.requirements.get(requirement),
    ...(code && { code: expect.stringContaining(code) }),
  });
  const failed = checks.filter(({ passed }) => !passed).map((each) => each.name);
  expect(causes.flatMap(({ check, blocked }) => [check, ...blocked]).sort()).toEqual(failed.sort());
  expect(causes[0].points).toBeGreaterThan((30 - score) / 2);
});

test("one slip in init hides neither another in init, nor one that needs no message", async () => {
  const unchecked: Edit = ["UserBuffer.check(src, 4)", "changetype<UserBuffer>(src)"];
  const { causes } = await markEdited("receive", VIRTUAL_BUFFER, BUS_MASTERING, unchecked);
  expect(causes).toMatchObject([
    {
      text: expect.stringContaining("physicalAddress"),
      also: [{ text: expect.stringContaining("enableBusMastering") }],
    },
    { check: "bad-pointers", blocked: [] },
  ]);
});

test("a harmless write to HEAD in init is not blamed for another slip", async () => {
  const { causes } = await markEdited(
    "receive",
    ["card.enableBusMastering();", "$& outl(net.iHEAD, 0);"],
    without("sender.writeU32(message.src);"),
  );
  expect(causes).toMatchObject([{ text: "*src was not written" }]);
});

test.each<[string, Edit]>([
  ["timeout", without("ce.isOpen = true;")],
  ["receive", ["const head = inl(net.iHEAD);", "const head = net.old_head;"]],
])("%s: every check blames a flood of interrupts on the interrupt process", async (name, edit) => {
  const { checks, causes } = await markEdited(name, edit);
  const outcomes = new Set(checks.flatMap(({ failure }) => failure?.happened ?? []));
  expect([...outcomes]).toEqual(["the interrupt process never stopped running"]);
  expect(causes).toMatchObject([{ text: expect.stringContaining("interrupts never stop") }]);
});

const NO_WRAP: [string, Edit][] = [
  ["receive", ["(net.toread + 1) % DIM_RING", "net.toread + 1"]],
  ["receive", ["(inl(net.iTAIL) + 1) % DIM_RING", "inl(net.iTAIL) + 1"]],
  ["send", ["(net.tail + 1) % DIM_RING", "net.tail + 1"]],
  ["fragments", ["(net.tail + packets) % DIM_RING", "net.tail + packets"]],
  ["chain", ["(net.toread + 1) % DIM_RING", "net.toread + 1"]],
];

test.each(NO_WRAP)(
  "%s with %j loses the locking marks only if it has no mutex",
  async (name, edit) => {
    const locks = async (...edits: Edit[]) =>
      (await markEdited(name, edit, ...edits)).checks.find(
        (each) => each.name === "mutual-exclusion",
      )!.passed;
    expect(await locks()).toBe(true);
    expect(await locks([/sem(Wait|Signal)\(net.mutex\);/g, ""])).toBe(false);
  },
);

// Each sleeper that succeeds wakes the next one. One that finds no buffers must do so too.
const WAKES_ONE: Edit[] = [
  ["for (; net.sleepers > 0; net.sleepers--) semSignal(net.room);", "wakeOne();"],
  ["net.sleepers++;", "asleep[packets]++;"],
  ["semWait(net.room);", "semWait(gates[packets]);"],
  ['net.room = semInit(0, "room");', "for (let n = 1; n < 8; n++) gates[n] = semInit(0);"],
  ["outl(net.iTXTAIL, net.tail);", "$& wakeOne();"],
  [
    "export function init",
    `const gates = changetype<Table<u32>>(memory.data(32, 4));
    const asleep = changetype<Table<u32>>(memory.data(32, 4));
    function wakeOne(): void {
      for (let n: u32 = 7 - ((net.tail - net.old_head) % DIM_RING); n > 0; n--)
        if (asleep[n] > 0) { asleep[n]--; return semSignal(gates[n]); }
    }
    $&`,
  ],
];

test("a sender that runs out of buffers while others sleep must still wake them", async () => {
  const right = await markEdited("fragments", ...WAKES_ONE, [
    /semSignal\(net.mutex\);\s*return false/,
    "wakeOne(); $&",
  ]);
  expect(right.causes).toEqual([]);
  const wrong = await markEdited("fragments", ...WAKES_ONE);
  expect(wrong.causes).toMatchObject([
    { check: "no-buffer", text: expect.stringContaining("stayed blocked") },
  ]);
});

test("a sender may take its buffers before it sleeps", async () => {
  const { causes } = await markEdited(
    "fragments",
    [
      "  semWait(net.mutex);\n  while (",
      `let taken: Message | null = null;
      for (let count: u32 = 0; count < packets; count++) {
        const next = Message.tryAllocate();
        if (!next) {
          while (taken) { const last = taken; taken = changetype<Message | null>(last.src); last.free(); }
          return false;
        }
        next.src = changetype<u32>(taken);
        taken = next;
      }
      $&`,
    ],
    [
      /const packet = Message.tryAllocate\(\);[^]*?return false;\s*\}/,
      "const packet = taken!; taken = changetype<Message | null>(packet.src);",
    ],
  );
  expect(causes).toEqual([]);
});
