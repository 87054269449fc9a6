// The card with chain=on (datasheet §10).
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { patterned, range, scratch } from "../support/guest.js";
import { Card, RX_RING, buffer, frame, message, words } from "../support/qtest.js";
import { Reg, until } from "../support/registers.js";

const arrival = (size: number, src = 7) => frame(message(src, 1, patterned(size, src)));
const stored = (size: number, src = 7) => Buffer.concat([words(src, 1), patterned(size, src)]);

/** Gives the card a descriptor with a stale eop bit, which the card must ignore and overwrite. */
const lend = (card: Card, slot: number, size = 32) =>
  card.describe(RX_RING, slot, buffer(slot), size | (1 << 16));

async function open(properties = "") {
  const card = await Card.open(`chain=on${properties}`);
  await card.setUpRings(0);
  for (const slot of range(8)) await lend(card, slot);
  await card.write(Reg.TAIL, 7);
  return card;
}

async function part(card: Card, slot: number) {
  const descriptor = await card.peek(RX_RING + 8 * slot, 8);
  const len = descriptor.readUInt16LE(4);
  expect(descriptor.readUInt32LE()).toBe(buffer(slot));
  return {
    len,
    eop: descriptor.readUInt16LE(6),
    data: await card.peek(buffer(slot), len + 1).then((data) => data.subarray(0, len)),
  };
}

/**
 * Reads the message that starts at a position, as a driver would. Returns it, and the next
 * position.
 */
async function take(card: Card, position: number, size = () => 32): Promise<[Buffer, number]> {
  const parts = [];
  for (let eop = 0; !eop; position = (position + 1) % 8) {
    expect(await card.read(Reg.HEAD)).not.toBe(position);
    const next = await part(card, position);
    parts.push(next.data);
    eop = next.eop;
    await lend(card, position, size());
    await card.write(Reg.TAIL, position);
  }
  return [Buffer.concat(parts), position];
}

test.each([
  [0, [8]],
  [24, [32]],
  [25, [32, 1]],
  [100, [32, 32, 32, 12]],
])("a payload of %i bytes is stored as %j, with eop on the last alone", async (size, lens) => {
  const card = await open();
  await card.poke(buffer(lens.length - 1), Buffer.alloc(40, 0xee));
  await card.arrive(arrival(size));
  expect([card.interrupting, await card.read(Reg.HEAD)]).toEqual([true, lens.length]);
  const parts = [];
  for (const slot of range(lens.length)) parts.push(await part(card, slot));
  expect(parts.map(({ len, eop }) => [len, eop])).toEqual(
    lens.map((len, slot) => [len, Number(slot === lens.length - 1)]),
  );
  expect(Buffer.concat(parts.map(({ data }) => data))).toEqual(stored(size));
  expect((await card.peek(buffer(lens.length - 1) + lens.at(-1)!, 1))[0]).toBe(0xee);
  expect(await card.counters()).toEqual({ dropped: 0, errors: 0 });
});

test("at TAIL it pauses and interrupts; what comes meanwhile is dropped; a slot lets it go on", async () => {
  const card = await open();
  await card.arrive(arrival(300), arrival(1, 8));
  expect([card.interrupting, await card.read(Reg.HEAD), (await part(card, 6)).eop]).toEqual([
    true,
    7,
    0,
  ]);
  expect(await card.counters()).toEqual({ dropped: 1, errors: 0 });
  await card.write(Reg.TAIL, 0);
  expect([card.interrupting, await card.read(Reg.HEAD)]).toEqual([true, 0]);
  expect(await part(card, 7)).toEqual({ len: 32, eop: 0, data: stored(300).subarray(224, 256) });
});

test("lossless: any messages, through buffers of any sizes, come whole and in order", async () => {
  const card = await open(",lossless=on");
  const sizes = [4084, ...fc.sample(fc.nat(400), { seed: 1, numRuns: 20 })];
  const rooms = fc.sample(fc.integer({ min: 1, max: 200 }), { seed: 2, numRuns: 1000 });
  await card.arrive(...sizes.map((size, src) => arrival(size, src)));
  let position = 0;
  for (const [src, size] of sizes.entries()) {
    await until(async () => (await card.read(Reg.HEAD)) !== position);
    const [bytes, next] = await take(card, position, () => rooms.pop()!);
    expect(bytes).toEqual(stored(size, src));
    position = next;
  }
  expect(await card.counters()).toEqual({ dropped: 0, errors: 0 });
});

test("a len left at 0 is explained, and a bad buffer loses only its message", async () => {
  const card = await open();
  await lend(card, 0, 0);
  await card.describe(RX_RING, 3, 0xfe000000, 32);
  await card.arrive(arrival(4), arrival(100));
  expect([await card.read(Reg.HEAD), (await part(card, 1)).data]).toEqual([3, stored(4)]);
  await lend(card, 3);
  await card.arrive(arrival(5));
  expect(await part(card, 3)).toEqual({ len: 13, eop: 1, data: stored(5) });
  expect(await card.counters()).toEqual({ dropped: 0, errors: 2 });
  expect((await card.quit()).join("\n")).toMatch(/its len is 0[^]*outside RAM/);
});

test("a reset, or the end of bus mastering, abandons the current message", async () => {
  const card = await open();
  await card.arrive(arrival(300));
  await card.busMaster(false);
  await card.write(Reg.TAIL, 0);
  await card.busMaster(true);
  await card.write(Reg.TAIL, 1);
  expect([await card.read(Reg.HEAD), await card.read(Reg.DROPPED)]).toEqual([7, 1]);

  await card.arrive(arrival(300));
  await card.reset();
  await card.configure();
  await card.setUpRings();
  expect(await card.read(Reg.HEAD)).toBe(0);
});

test("a state saved in mid-message goes on with it, and only on a card that chains", async () => {
  const card = await open();
  await card.arrive(arrival(1000));
  const file = path.join(scratch(), "state");
  await card.save(file);
  expect(fs.readFileSync(file).includes("ce/chain")).toBe(true);

  const incoming = ["-incoming", `exec:cat '${file}'`];
  expect(await (await Card.launch("", incoming)).closed).toEqual([1, null]);
  const restored = await Card.launch("chain=on", incoming);
  await restored.untilRunning();
  expect((await take(restored, 0))[0]).toEqual(stored(1000));
});
