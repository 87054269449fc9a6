// Driver behaviour that is specific to the ce card's ring.
import { expect, test } from "vitest";
import { finish, listen, range, scenario } from "../support/guest.js";
import { attachQtest, words } from "../support/qtest.js";
import {
  Reg,
  interruptCount,
  readRegister,
  until,
  untilIdle,
  untilRegister,
} from "../support/registers.js";

test("several messages arrive behind one interrupt", async () => {
  const machine = await scenario("network", "print 6");
  await untilIdle(machine);
  const before = await interruptCount(machine);
  // These go in one write, so QEMU gives them all to the card before the CPU runs again.
  await Promise.all(range(5).map((count) => machine.send(`message ${count}`)));
  for (const count of range(5)) expect(await machine.expect()).toBe(`message ${count}`);
  expect(await interruptCount(machine)).toBe(before + 1);
});

test("a burst of 20 at a full ring keeps the first 7, and the driver carries on", async () => {
  const machine = await scenario("network", "printAfterLine 17", { lossless: false });
  for (const count of range(20)) await machine.send(`burst ${count}`);
  await untilRegister(machine, Reg.DROPPED, 13);
  machine.type("\n");
  await machine.expect("burst 6");
  for (const count of range(10))
    await Promise.all([machine.send(`later ${count}`), machine.expect("later")]);
  const expected = [
    ...range(7).map((count) => `burst ${count}`),
    ...range(10).map((count) => `later ${count}`),
  ];
  expect((await finish(machine)).output.slice(1)).toEqual(expected);
});

test("a header whose len exceeds its buffer is never trusted", async () => {
  const { qemuArgs, qtest } = await attachQtest();
  const machine = await scenario("network", "printAfterLine 2", { qemuArgs });
  const memory = await qtest;
  const ring = await readRegister(machine, Reg.RING);
  const bufferOf = async (index: number) => (await memory.peek(ring + 8 * index, 4)).readUInt32LE();

  // The card truncates the first message to a shortened buffer. The next two get false lengths in
  // their headers.
  await memory.poke(ring + 4, words(16));
  for (const text of ["cut by the card", "too long", "wraps around", "good", "also good"])
    await machine.send(text);
  await until(async () => (await memory.peek((await bufferOf(4)) + 12, 4)).toString() === "also");
  await memory.poke((await bufferOf(1)) + 8, words(4085));
  await memory.poke((await bufferOf(2)) + 8, words(0xfffffffc));
  machine.type("\n");

  const { output, log } = await finish(machine);
  expect(output).toEqual(["", "good", "also good"]);
  expect(
    log.match(/discarded a message that claims \d+/g)?.map((line) => line.split(" ").at(-1)),
  ).toEqual(["15", "4085", "4294967292"]);
  expect(log).toContain("ce: a message of 27 bytes was cut to the 16 of descriptor 0");
});

test("a sender that meets a full ring sleeps, while receiving goes on", async () => {
  const { socket, connection } = await listen();
  const qemuArgs = ["-netdev", `stream,id=slow,server=off,addr.type=unix,addr.path=${socket}`];
  const machine = await scenario("network", "sendMany 400", {
    qemuArgs,
    card: { netdev: "slow", flood: 4 },
  });
  const peer = await connection;
  machine.type("\n");
  await machine.expect("sender asleep");
  await untilIdle(machine);
  expect(await readRegister(machine, Reg.CONTROL)).toBe(1);

  const bytes = Buffer.concat(await peer.toArray());
  expect((await machine.exited).status).toBe(42);
  expect(range(bytes.length / 4114).map((index) => bytes.readUInt32LE(index * 4114 + 30))).toEqual(
    range(400),
  );
});
