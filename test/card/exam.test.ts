// Tests BAR0 against each clause of the exam, and then against what the datasheet adds.
import { describe, expect, test } from "vitest";
import { patterned, range } from "../support/guest.js";
import { Card, RX_RING, buffer, frame, message, words } from "../support/qtest.js";
import { Reg } from "../support/registers.js";

const hello = (number = 0) => frame(message(7, 1, `hello ${number}`));
const ready = async (properties = "", tail = 7) => {
  const card = await Card.open(properties);
  await card.setUpRings(tail);
  return card;
};

describe("the exam's clauses", () => {
  test("it is vendor 0xedce, device 0x1234, on INTA, with 16 bytes of I/O space in BAR0", async () => {
    const card = await Card.launch();
    expect(await card.config(0)).toBe(0x1234edce);
    expect(((await card.config(0x3c)) >> 8) & 255).toBe(1);
    await card.config(0x10, 0xffffffff);
    await card.config(0x14, 0xffffffff);
    expect([await card.config(0x10), await card.config(0x14)]).toEqual([0xfffffff1, 0xffffffe1]);
  });

  test("HEAD and TAIL start at zero, so at first it may use no descriptor", async () => {
    const card = await Card.open();
    expect([
      await card.read(Reg.HEAD),
      await card.read(Reg.TAIL),
      await card.read(Reg.RING),
    ]).toEqual([0, 0, 0]);
    await card.setUpRings(0);
    await card.arrive(hello());
    expect(card.interrupting).toBe(false);
    expect(await card.peek(buffer(0), 12)).toEqual(Buffer.alloc(12));
    expect(await card.counters()).toEqual({ dropped: 1, errors: 0 });
  });

  test("TAIL and RING can be written; HEAD cannot", async () => {
    const card = await ready("", 5);
    await card.write(Reg.HEAD, 3);
    expect([
      await card.read(Reg.HEAD),
      await card.read(Reg.TAIL),
      await card.read(Reg.RING),
    ]).toEqual([0, 5, RX_RING]);
  });

  test("it fills the buffer that the descriptor names with header and payload, and no more", async () => {
    const card = await ready();
    await card.poke(buffer(0), Buffer.alloc(64, 0xee));
    await card.arrive(frame(message(0xaabbccdd, 1, "abc")));
    expect(await card.peek(buffer(0), 17)).toEqual(
      Buffer.concat([words(0xaabbccdd, 1, 3), Buffer.from("abc\xee\xee", "latin1")]),
    );
    expect(await card.peek(RX_RING, 8)).toEqual(words(buffer(0), 4096));
  });

  test("it goes from HEAD up to TAIL without touching it, and throws the rest away", async () => {
    const card = await ready("", 3);
    await card.arrive(...range(5).map(hello));
    expect(await card.read(Reg.HEAD)).toBe(3);
    expect(await card.peek(buffer(3), 12)).toEqual(Buffer.alloc(12));
    expect(await card.counters()).toEqual({ dropped: 2, errors: 0 });
  });

  test("it can hold at most 7 messages: the first 7", async () => {
    const card = await ready();
    await card.arrive(...range(20).map(hello));
    for (const index of range(7))
      expect(await card.peek(buffer(index), 19)).toEqual(message(7, 1, `hello ${index}`));
    expect(await card.counters()).toEqual({ dropped: 13, errors: 0 });
  });

  test("HEAD advances by one a message, modulo 8", async () => {
    const card = await ready();
    for (const count of range(20)) {
      await card.arrive(hello(count % 10));
      expect(await card.read(Reg.HEAD)).toBe((count + 1) % 8);
      expect(await card.peek(buffer(count % 8), 19)).toEqual(message(7, 1, `hello ${count % 10}`));
      await card.write(Reg.TAIL, count % 8);
    }
  });

  test("it interrupts, and only reading HEAD answers the request", async () => {
    const card = await ready();
    expect(card.interrupting).toBe(false);
    await card.arrive(hello());
    for (const register of [Reg.TAIL, Reg.RING, Reg.TXHEAD]) await card.read(register);
    await card.write(Reg.TAIL, 7);
    expect(card.interrupting).toBe(true);
    await card.read(Reg.HEAD);
    expect(card.interrupting).toBe(false);
    await card.arrive(hello());
    expect(card.interrupting).toBe(true);
  });

  test("it makes no new request while one is unanswered, so HEAD may jump", async () => {
    const card = await Card.open("", ["-trace", "ce_irq"]);
    await card.setUpRings();
    await card.arrive(...range(4).map(hello));
    expect(await card.read(Reg.HEAD)).toBe(4);
    expect(await card.quit()).toEqual(["ce_irq level=1", "ce_irq level=0"]);
  });
});

describe("on the wire", () => {
  test.each([0, 1, 4083, 4084])("a payload of %i bytes arrives whole", async (size) => {
    const card = await ready();
    await card.arrive(frame(message(0, 1, patterned(size))));
    expect(await card.read(Reg.HEAD)).toBe(1);
    expect(await card.peek(buffer(0), 12 + size)).toEqual(message(0, 1, patterned(size)));
  });

  test("it takes its own address and broadcast, and ignores the rest without counting", async () => {
    const card = await ready("address=0xaabbccdd");
    const own = message(7, 0xaabbccdd, "x");
    await card.arrive(
      frame(message(7, 1, "another computer's")),
      frame(own, { type: 0x0800 }),
      frame(own, { pad: 0 }).subarray(0, 25),
      frame(message(7, 0xaabbccdd, Buffer.alloc(4085))),
      frame(message(7, 0xaabbccdd, "lies", 35)),
      frame(message(7, 0xaabbccdd, "wraps", 0xfffffff8)),
    );
    expect(await card.read(Reg.HEAD)).toBe(0);
    await card.arrive(frame(own), frame(message(7, 0xffffffff, "all")));
    expect(await card.read(Reg.HEAD)).toBe(2);
    expect(await card.read(Reg.ADDRESS)).toBe(0xaabbccdd);
    expect(await card.counters()).toEqual({ dropped: 0, errors: 0 });
  });
});

describe("properties", () => {
  test("lossless holds arrivals, in order, even across a pause of the VM", async () => {
    const card = await ready("lossless=on", 0);
    await card.arrive(...range(10).map(hello));
    await card.monitor.execute("stop");
    await card.monitor.execute("cont");
    await card.arrive(...range(10).map(hello));
    for (const count of range(20)) {
      await card.write(Reg.TAIL, (count + 1) % 8);
      await card.settle();
      expect(await card.peek(buffer(count % 8), 19)).toEqual(message(7, 1, `hello ${count % 10}`));
    }
    expect(await card.counters()).toEqual({ dropped: 0, errors: 0 });
  });

  test("flood fills every free descriptor at once, counting from 0", async () => {
    const card = await ready("flood=64,address=9");
    expect(card.interrupting).toBe(true);
    expect(await card.read(Reg.HEAD)).toBe(7);
    await card.write(Reg.TAIL, 0);
    for (const index of range(8))
      expect((await card.peek(buffer(index), 16)).subarray(4)).toEqual(words(9, 64, index));
  });

  test.each([3, 4085])("flood=%i is refused", async (size) => {
    const card = await Card.launch(`flood=${size}`);
    await card.closed;
    expect(card.log.join()).toContain("flood must be 0, or from 4 to 4084 bytes");
  });

  test("course swaps the ids, and does DMA with bus mastering off", async () => {
    const card = await ready("course=on");
    await card.busMaster(false);
    await card.arrive(hello());
    expect(await card.config(0)).toBe(0xedce1234);
    expect(await card.peek(buffer(0), 19)).toEqual(message(7, 1, "hello 0"));
  });

  test.each([
    ["course=on", [expect.stringMatching(/address 0x00010203 was ignored .* is 0x00000001: set/)]],
    ["course=off", []],
  ])("with %s, messages for another address are explained once or never", async (mode, log) => {
    const card = await ready(mode);
    await card.arrive(...range(2).map(() => frame(message(7, 0x010203, "hello"))));
    expect([await card.read(Reg.HEAD), await card.counters()]).toEqual([
      0,
      { dropped: 0, errors: 0 },
    ]);
    expect(await card.quit()).toEqual(log);
  });
});

test("reset zeroes everything and drops a pending interrupt", async () => {
  const card = await ready();
  await card.write(Reg.CONTROL, 1);
  await card.write(Reg.TXTAIL, 1);
  await card.write(Reg.TAIL, 8);
  await card.arrive(...range(9).map(hello));
  expect(card.interrupting).toBe(true);
  await card.reset();
  await card.configure();
  expect(card.interrupting).toBe(false);
  expect((await card.config(4)) & (1 << 19)).toBe(0);
  for (const register of [0, 4, 8, 16, 20, 24, 32, 36, 40])
    expect(await card.read(register), Reg[register]).toBe(0);
});
