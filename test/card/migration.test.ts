// Saving and restoring the card's state with a VM.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { numbered, range, scratch } from "../support/guest.js";
import { Card, RX_RING, TX_RING, buffer, frame, message, words } from "../support/qtest.js";
import { Reg } from "../support/registers.js";

const arrival = (number: number) => message(7, 1, numbered(number));
const bigEndian = (...values: number[]) => words(...values).swap32();

/** Seven messages in the ring, three held back, one mistake made, and an interrupt pending. */
async function saveMidRing() {
  const card = await Card.open("lossless=on");
  await card.setUpRings();
  await card.write(Reg.CONTROL, 1);
  await card.write(Reg.TAIL, 9);
  await card.arrive(...range(10).map((number) => frame(arrival(number))));
  const file = path.join(scratch(), "state");
  await card.save(file);
  return file;
}

const restore = (file: string) => Card.launch("lossless=on", ["-incoming", `exec:cat '${file}'`]);

/** Version 1 of the card's own state, after the PCI configuration. Releases must keep reading it. */
const VERSION_1 = Buffer.concat([
  bigEndian(7, 7, RX_RING, 0, 0, TX_RING), // HEAD, TAIL, RING, TXHEAD, TXTAIL, TXRING
  bigEndian(0, 1, 1, 1 << 5, 0), // DROPPED, ERRORS, CONTROL, mistakes explained, flood count
  bigEndian(0, 48), // the start and size of the backlog
  Buffer.from([1, 0]), // receive and transmit interrupts
  ...[7, 8, 9].map(arrival),
]);

test("saving and restoring mid-ring loses nothing", async () => {
  const file = await saveMidRing();
  expect(fs.readFileSync(file).includes(VERSION_1)).toBe(true);

  const card = await restore(file);
  await card.untilRunning();
  const interruptStatus = async () => ((await card.config(4)) >> 19) & 1;
  expect(await interruptStatus()).toBe(1);
  expect([
    await card.read(Reg.HEAD),
    await card.read(Reg.ERRORS),
    await card.read(Reg.CONTROL),
  ]).toEqual([7, 1, 1]);
  expect(await interruptStatus()).toBe(0);
  await card.arrive(frame(arrival(10)));
  for (const number of range(11)) {
    expect(await card.peek(buffer(number % 8), 16)).toEqual(arrival(number));
    await card.write(Reg.TAIL, number % 8);
  }
});

test.each([
  ["HEAD", 0, 8],
  ["TAIL", 4, 0xffffffff],
  ["TXHEAD", 12, 8],
  ["TXTAIL", 16, 8],
  ["CONTROL", 32, 2],
  ["backlog start", 44, 48],
  ["backlog size", 48, 0x7fffffff],
  ["backlogged len", 62, 0xffffffff],
])("a saved %s that is out of range is refused", async (_, offset, value) => {
  const file = await saveMidRing();
  const state = fs.readFileSync(file);
  state.writeUInt32BE(value, state.indexOf(VERSION_1) + offset);
  fs.writeFileSync(file, state);
  const card = await restore(file);
  expect(await card.closed).toEqual([1, null]);
  expect(card.log.join("\n")).toMatch(/Input validation failed: ce\//);
});
