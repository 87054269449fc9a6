// Gives the card random register accesses and frames, and checks that it survives and agrees with
// the model.
import fc from "fast-check";
import { expect, test } from "vitest";
import { patterned, range } from "../support/guest.js";
import {
  Card,
  RAM_SIZE,
  RX_RING,
  TX_RING,
  buffer,
  frame,
  message,
  words,
} from "../support/qtest.js";
import { Reg } from "../support/registers.js";
import { Model } from "./model.js";

const mostly = <T>(usual: fc.Arbitrary<T>, rare: fc.Arbitrary<T>) =>
  fc.oneof({ arbitrary: usual, weight: 3 }, { arbitrary: rare, weight: 1 });
const u32 = fc.integer({ min: 0, max: 0xffffffff });
/**
 * Addresses that DMA must not reach: past the end of RAM, unmapped, the I/O APIC, the HPET, the
 * local APIC, the BIOS, the very top.
 */
const wild = fc.constantFrom(
  RAM_SIZE - 4,
  RAM_SIZE,
  0xe0000000,
  0xfec00000,
  0xfed00000,
  0xfee00000,
  0xffff0000,
  0xfffffffc,
);
const size = fc.constantFrom(0, 1, 33, 34, 35, 500, 4083, 4084, 4085, 9000);
const body = fc
  .record({
    src: u32,
    dst: mostly(fc.constant(1), fc.constantFrom(2, 0xffffffff)),
    size,
    lie: mostly(fc.constant(undefined), fc.oneof(size, u32)),
  })
  .map(({ src, dst, size, lie }) => message(src, dst, patterned(size, src % 251), lie));
const offset = fc.oneof(fc.nat(12), fc.integer({ min: 16, max: 44 }));
const width = fc.constantFrom(1, 2, 4);
const write = (
  offset: fc.Arbitrary<number>,
  value: fc.Arbitrary<number>,
  bytes: fc.Arbitrary<number> = fc.constant(4),
) => fc.record({ do: fc.constant("write" as const), offset, value, bytes });

const arrival = fc.record({
  do: fc.constant("arrive" as const),
  bytes: mostly(
    body.map((bytes) => frame(bytes)),
    fc
      .tuple(body, fc.constantFrom(0x88b5, 0x0800), fc.integer({ min: 1, max: 70 }))
      .map(([bytes, type, cut]) => frame(bytes, { type }).subarray(0, cut)),
  ),
});

const step = fc.oneof(
  { arbitrary: arrival, weight: 4 },
  { arbitrary: write(fc.constantFrom(Reg.TAIL, Reg.TXTAIL), mostly(fc.nat(7), u32)), weight: 3 },
  write(fc.constantFrom(Reg.RING, Reg.TXRING), mostly(fc.constantFrom(RX_RING, TX_RING, 0), wild)),
  write(fc.constant(Reg.CONTROL), fc.nat(3)),
  write(
    offset.filter((at) => at !== Reg.RING && at !== Reg.TXRING),
    u32,
    width,
  ),
  fc.record({
    do: fc.constant("read" as const),
    offset: mostly(fc.constantFrom(Reg.HEAD, Reg.TXHEAD), offset),
    bytes: mostly(fc.constant(4), width),
  }),
  fc.record({ do: fc.constant("master" as const), on: mostly(fc.constant(true), fc.boolean()) }),
  fc.record({
    do: fc.constant("poke" as const),
    at: fc.nat(7).map((index) => buffer(8 + index)),
    bytes: body.map((bytes) => bytes.subarray(0, 4096)),
  }),
  {
    weight: 2,
    arbitrary: fc.record({
      do: fc.constant("poke" as const),
      at: fc
        .tuple(fc.constantFrom(RX_RING, TX_RING), fc.nat(7))
        .map(([ring, index]) => ring + 8 * index),
      bytes: fc
        .tuple(
          fc.oneof(
            fc.nat(15).map((index) => buffer(index) + (index % 3)),
            wild,
          ),
          fc.constantFrom(0, 5, 12, 13, 46, 4096, 0xffffffff),
        )
        .map((fields) => words(...fields)),
    }),
  },
);

const WATCHED = [
  [RX_RING, 0x200],
  [buffer(0), buffer(16) - buffer(0)],
  [RAM_SIZE - 16, 16],
];
const SUFFIX = { 1: "b", 2: "w", 4: "l" } as Record<number, string>;

test("the card agrees with the model", async () => {
  const card = await Card.open();
  const ram = Buffer.alloc(RAM_SIZE);
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 30, maxLength: 80 }),
    async (steps) => {
      await card.reset();
      await card.configure();
      for (const [start, length] of WATCHED) await card.command(`memset ${start} ${length} 0`);
      await card.setUpRings();
      for (const [start, length] of WATCHED) (await card.peek(start, length)).copy(ram, start);
      const model = new Model(ram);
      Object.assign(model.rx, { base: RX_RING, tail: 7 });
      model.tx.base = TX_RING;

      for (const next of steps) {
        if (next.do === "arrive") {
          await card.arrive(next.bytes);
          model.arrive(next.bytes);
        } else if (next.do === "write") {
          await card.command(`out${SUFFIX[next.bytes]} ${card.port(next.offset)} ${next.value}`);
          model.write(next.offset, next.bytes, next.value);
        } else if (next.do === "read") {
          const value = await card.command(`in${SUFFIX[next.bytes]} ${card.port(next.offset)}`);
          expect(Number(value)).toBe(model.read(next.offset, next.bytes));
        } else if (next.do === "master") {
          await card.busMaster((model.busMaster = next.on));
        } else {
          await card.poke(next.at, next.bytes);
          next.bytes.copy(ram, next.at);
        }
        expect(card.interrupting).toBe(model.interrupting);
      }

      for (const register of range(12).map((index) => 4 * index))
        expect(await card.read(register), Reg[register]).toBe(model.read(register, 4));
      for (const [start, length] of WATCHED)
        expect((await card.peek(start, length)).equals(ram.subarray(start, start + length))).toBe(
          true,
        );
      for (const expected of model.sent)
        expect((await card.sent.next())!.subarray(12).equals(expected)).toBe(true);
    },
  );
  await fc.assert(property, {
    seed: Number(process.env.FUZZ_SEED ?? 1),
    numRuns: 150 * Number(process.env.FUZZ_SCALE ?? 1),
    endOnFailure: true,
  });
});

test("flood into a broken ring stops at the first failure", async () => {
  const card = await Card.open("flood=4084");
  await card.write(Reg.RING, 0xfee00000);
  await card.write(Reg.TAIL, 7);
  await card.busMaster(false);
  await card.write(Reg.TAIL, 7);
  expect(await card.counters()).toEqual({ dropped: 1, errors: 1 });
});

test("a frame of no bytes, or larger than any back end should send, is harmless", async () => {
  const card = await Card.open();
  await card.setUpRings();
  await card.arrive(
    Buffer.alloc(0),
    frame(message(7, 1, Buffer.alloc(60_000))),
    frame(message(7, 1, "after")),
  );
  await card.settle();
  expect(await card.read(Reg.HEAD)).toBe(1);
});
