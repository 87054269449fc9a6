// The card's transmit ring and counters, in BAR1 (datasheet §5).
import { expect, test } from "vitest";
import { numbered, patterned, range } from "../support/guest.js";
import { Card, TX_RING, buffer, message } from "../support/qtest.js";
import { Reg } from "../support/registers.js";

async function ready(properties = "") {
  const card = await Card.open(properties);
  await card.setUpRings();
  return card;
}

async function queue(card: Card, count: number, body: Buffer) {
  await card.poke(buffer(8 + (count % 8)), body);
  await card.write(Reg.TXTAIL, (count + 1) % 8);
}

test("a message leaves as one Ethernet II frame, padded to 60 bytes", async () => {
  const card = await ready("address=0xaabbccdd");
  await queue(card, 0, message(0xaabbccdd, 0x01020304, "hi"));
  const start =
    "02ce01020304" + "02ceaabbccdd" + "88b5" + "ddccbbaa" + "04030201" + "02000000" + "6869";
  expect((await card.sent.next())!.toString("hex")).toBe(start.padEnd(120, "0"));

  await queue(card, 1, message(1, 0xffffffff, patterned(4084)));
  const broadcast = (await card.sent.next())!;
  expect(broadcast.subarray(0, 6).toString("hex")).toBe("ffffffffffff");
  expect(broadcast.subarray(26)).toEqual(patterned(4084));
  expect(await card.read(Reg.TXHEAD)).toBe(2);
});

test("it interrupts after sending only if CONTROL asks, and reading TXHEAD answers", async () => {
  const card = await ready();
  await queue(card, 0, message(1, 2, "quiet"));
  expect(card.interrupting).toBe(false);
  await card.write(Reg.CONTROL, 1);
  await queue(card, 1, message(1, 2, "loud"));
  await card.read(Reg.HEAD);
  expect(card.interrupting).toBe(true);
  await card.read(Reg.TXHEAD);
  expect(card.interrupting).toBe(false);
});

test("a descriptor with no valid message is counted, and the card goes on", async () => {
  const card = await ready();
  await card.describe(TX_RING, 0, buffer(8), 11);
  await card.describe(TX_RING, 1, 0xe0000000, 4096);
  await card.poke(buffer(10), message(1, 2, "", 4085));
  await queue(card, 3, message(1, 2, "good"));
  expect((await card.sent.next())!.subarray(26, 30).toString()).toBe("good");
  expect([await card.read(Reg.TXHEAD), await card.read(Reg.ERRORS)]).toEqual([4, 3]);
});

test("TXHEAD waits for a slow back end, and a pause of the VM loses and repeats nothing", async () => {
  const card = await ready();
  card.wire.pause();
  let count = 0;
  for (; (await card.read(Reg.TXHEAD)) !== (count + 1) % 8; count++)
    await queue(card, count, message(1, 2, numbered(count, 4084)));
  await card.monitor.execute("stop");
  await card.monitor.execute("cont");
  card.wire.resume();
  for (const number of range(count))
    expect((await card.sent.next())!.readUInt32LE(26)).toBe(number);
  await queue(card, count, message(1, 2, numbered(count)));
  expect((await card.sent.next())!.readUInt32LE(26)).toBe(count);
});

test("with loopback, what is sent arrives before the write to TXTAIL returns", async () => {
  const card = await ready("loopback=on");
  await queue(card, 0, message(5, 1, "back"));
  expect(card.interrupting).toBe(true);
  expect(await card.peek(buffer(0), 16)).toEqual(message(5, 1, "back"));
});
