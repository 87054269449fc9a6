// `receive` and `send` on the booted kernel. The same tests run on every card.
import { describe, expect, test } from "vitest";
import { BROADCAST, type BootOptions } from "../../tools/harness/index.js";
import { finish, patterned, play, range, scenario, start } from "../support/guest.js";
import { frame, message } from "../support/qtest.js";
import { untilIdle } from "../support/registers.js";

const CARDS: [string, BootOptions][] = [
  ["ce", { nic: "ce", memory: 32 }],
  ["e1000", { nic: "e1000", memory: 32 }],
  ["e1000e", { nic: "e1000e", memory: 32 }],
  ["virtio", { nic: "virtio", memory: 32 }],
];

describe.each(CARDS)("%s", (_, options) => {
  const begin = (name: string) => scenario("network", name, options);

  test("a receiver blocks, then wakes, 1,000 separate times", async () => {
    const machine = await begin("wakeUps 1000");
    for (const count of range(1000)) {
      expect((await machine.expectMessage()).payload.toString()).toBe(String(count));
      await machine.send(String(count));
    }
    expect((await finish(machine)).output).toEqual(["woken 1000 times"]);
  });

  test("payloads of every edge size come in and go out whole, whatever the source", async () => {
    const sizes = [0, 1, 7, 8, 33, 34, 35, 63, 64, 65, 1488, 1489, 4083, 4084];
    const messages = sizes.map((size, index) => ({
      src: [0, 1, 0xaabbccdd, BROADCAST][index % 4],
      payload: patterned(size, index),
    }));
    const machine = await begin(`echo ${sizes.length}`);
    for (const each of messages) await machine.send(each);
    expect((await finish(machine)).sent).toEqual(
      messages.map(({ src, payload }) => ({ src: 1, dst: src, payload })),
    );
  });

  test.each([1, 4084])(
    "a buffer one byte short of %i gives false, and the retry gets that message",
    async (size) => {
      const machine = await begin(`oneShort ${size}`);
      await machine.send({ src: 77, payload: patterned(size, 3) });
      expect((await finish(machine)).sent).toEqual([
        { src: 1, dst: 77, payload: patterned(size, 3) },
      ]);
    },
  );

  test("a message that one receiver refuses wakes the next", async () => {
    const machine = await begin("passOn");
    await machine.expect("both blocked");
    await machine.send("too long");
    expect((await finish(machine)).output).toEqual([
      "both blocked",
      "first got false",
      "second got too long",
    ]);
  });

  test("each pointer, bad in each way, aborts only the caller and loses no message", async () => {
    const machine = await begin("badPointers");
    await machine.expect("send now");
    await Promise.all([machine.send("first"), machine.send("second")]);
    const { output, log } = await finish(machine, { aborts: 34 });
    expect(output).toEqual(["send now", "first", "second"]);
    const blamed = [...log.matchAll(/aborted: bad pointer: (\w+)/g)].map((match) => match[1]);
    const once = [...["src", "msg", "len"].flatMap((name) => Array(5).fill(name)), "msg", "msg"];
    expect(blamed).toEqual([...once, ...once]);
  });

  test("the last bytes of memory and the shared window are good pointers", async () => {
    const machine = await begin("atTheEdges");
    await machine.send({ src: 5, payload: "edge" });
    expect((await finish(machine)).output).toEqual(["edge from 5"]);
  });

  test("several receivers each get distinct messages", async () => {
    const machine = await begin("receivers 6");
    for (const count of range(300)) {
      await machine.send(String(count));
      if (count < 5) await machine.expect(/^\d \d/);
    }
    for (let count = 0; count < 6; count++) await machine.send("stop");
    const lines = (await finish(machine)).output.map((line) => line.split(" ").map(Number));
    expect(lines.map(([, number]) => number).sort((a, b) => a - b)).toEqual(range(300));
    expect(new Set(lines.map(([tag]) => tag)).size).toBeGreaterThan(1);
  });

  test("the blocked receiver of highest priority is served first", async () => {
    const machine = await begin("receiverPriority");
    await machine.expect("all blocked");
    for (const text of ["a", "b", "c"])
      await Promise.all([machine.send(text), machine.expect(` ${text}`)]);
    expect((await finish(machine)).output.slice(1)).toEqual(["30 a", "20 b", "10 c"]);
  });

  test("other traffic is ignored, even while nobody receives", async () => {
    const machine = await begin("printAfterLine 2");
    await machine.send("ours");
    const ours = message(7, 1, "junk");
    for (let count = 0; count < 50; count++) {
      machine.cable.send(frame(ours, { type: 0x0806 }));
      machine.cable.send(frame(message(7, 2, "another's")));
      machine.cable.send(frame(message(7, 1, "lies", 35)));
      machine.cable.send(frame(message(7, 1, Buffer.alloc(4085))));
      machine.cable.send(Buffer.concat([frame(ours, { type: 0x0800, pad: 8192 }), frame(ours)]));
    }
    await machine.send({ dst: BROADCAST, payload: "everybody's" });
    machine.type("\n");
    expect((await finish(machine)).output).toEqual(["", "ours", "everybody's"]);
  });

  test("send refuses what is too long, and aborts on a bad pointer with no mutex held", async () => {
    const { output, sent } = await play(
      "network",
      "sendForms",
      { ...options, address: 0xaabbccdd },
      2,
    );
    expect(output).toEqual([`address ${0xaabbccdd}`, "false false false", "true true"]);
    expect(sent.map(({ src, dst, payload }) => [src, dst, payload.toString()])).toEqual([
      [0xaabbccdd, BROADCAST, "caffè ☕"],
      [0xaabbccdd, 2, ""],
      [0xaabbccdd, 2, "last"],
    ]);
  });

  test("everything that was queued leaves before shutdown", async () => {
    const machine = await begin("sendMany 500");
    machine.type("\n");
    const { status, sent } = await machine.exited;
    expect(status).toBe(42);
    expect(sent.map(({ payload }) => payload.readUInt32LE())).toEqual(range(500));
  });

  test("a blocked receiver leaves the CPU asleep", async () => {
    const machine = await start("examples/hello.ts", options);
    await machine.expect("waiting");
    await untilIdle(machine);
    await machine.send("bye");
    expect((await machine.exited).status).toBe(0);
  });
});

test("a machine without a card says so", async () => {
  const { status, log } = await (await start("examples/hello.ts", { nic: "none" })).exited;
  expect(status).toBe(1);
  expect(log.join("\n")).toMatch(/no network card found[^]*aborted: receive needs a network card/);
});
