// The card's error messages for a driver's mistakes, and its DMA fence.
import { expect, test } from "vitest";
import { Card, RX_RING, buffer, frame, message } from "../support/qtest.js";
import { Reg } from "../support/registers.js";

const hello = frame(message(7, 1, "hello, world"));
const arrivalAfter = (mistake: (card: Card) => Promise<unknown>) => async (card: Card) => {
  await mistake(card);
  await card.arrive(hello);
};

const MISTAKES: [string, (card: Card) => Promise<unknown>, RegExp][] = [
  [
    "bus mastering off",
    arrivalAfter((card) => card.busMaster(false)),
    /bus mastering is off: set bit 2/,
  ],
  [
    "RING unset",
    arrivalAfter((card) => card.write(Reg.RING, 0)),
    /RING is unset: write the physical address/,
  ],
  [
    "RING outside RAM",
    arrivalAfter((card) => card.write(Reg.RING, 0xe0000000)),
    /RING holds 0xe0000000, outside RAM/,
  ],
  [
    "a buffer outside RAM",
    arrivalAfter((card) => card.describe(RX_RING, 0, 0xfec00000, 64)),
    /descriptor 0 points at 0xfec00000, outside RAM: store/,
  ],
  [
    "a short buffer",
    arrivalAfter(async (card) => card.describe(RX_RING, await card.read(Reg.HEAD), buffer(0), 16)),
    /24 bytes was cut to the 16 .* make each buffer 4096/,
  ],
  ["a bad TAIL", (card) => card.write(Reg.TAIL, 8), /writing 8 to TAIL was ignored.* modulo 8/],
  [
    "a write to HEAD",
    (card) => card.write(Reg.HEAD, 1),
    /write to HEAD was ignored.* writing TAIL/,
  ],
  ["a write to ADDRESS", (card) => card.write(Reg.ADDRESS, 1), /offset 12 of BAR1 was ignored/],
  [
    "a 2-byte access",
    (card) => card.command(`outw ${card.port(Reg.TAIL)} 1`),
    /2-byte access at offset 4 .*inl and outl/,
  ],
];

test.each(MISTAKES)(
  "%s is explained once, and counted and traced every time",
  async (name, commit, sentence) => {
    const card = await Card.open("", ["-trace", "ce_mistake"]);
    await card.setUpRings();
    await commit(card);
    await commit(card);
    expect(await card.counters()).toEqual(
      name === "bus mastering off" ? { dropped: 2, errors: 0 } : { dropped: 0, errors: 2 },
    );
    expect(await card.read(Reg.TAIL)).toBe(7);
    const log = await card.quit();
    expect(log.filter((line) => line.startsWith("ce: "))).toEqual([
      expect.stringMatching(sentence),
    ]);
    expect(log.filter((line) => line.startsWith("ce_mistake"))).toHaveLength(2);
  },
);

test("a long message is cut to its buffer with its header unchanged", async () => {
  const card = await Card.open();
  await card.setUpRings();
  await card.describe(RX_RING, 0, buffer(0), 17);
  await card.arrive(hello);
  expect(await card.read(Reg.HEAD)).toBe(1);
  expect(await card.peek(buffer(0), 20)).toEqual(message(7, 1, "hello\0\0\0", 12));
});

test.each([
  ["its first bytes", 0, true],
  ["its last bytes", 0x1000 - 24, true],
  ["a byte before it", -1, false],
  ["a byte past it", 0x1000 - 23, false],
])("with a fence, a buffer that takes %s", async (_, offset, isInside) => {
  const start = RX_RING - 0x800;
  const card = await Card.open(`fence-start=${start},fence-size=4096`);
  // A reset does not remove the fence.
  await card.reset();
  await card.configure();
  await card.setUpRings();
  await card.describe(RX_RING, 0, start + offset, 4096);
  await card.arrive(hello);
  expect(await card.peek(start + offset, 24)).toEqual(
    isInside ? message(7, 1, "hello, world") : Buffer.alloc(24),
  );
  expect((await card.counters()).errors).toBe(isInside ? 0 : 1);
  expect(/^ce: .*the driver's memory.*physical address/m.test((await card.quit()).join("\n"))).toBe(
    !isInside,
  );
});
