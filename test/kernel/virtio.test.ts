// What Virtio 1.2 asks of a driver, beyond moving frames: resets, notifications and the MTU.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import type { BootOptions, Machine } from "../../tools/harness/index.js";
import { patterned, range, scratchFile, start } from "../support/guest.js";
import { MACHINE, Neighbour, packet, udp } from "../support/packets.js";
import { type Qtest, attachQtest } from "../support/qtest.js";
import { until, untilIdle } from "../support/registers.js";

const CARD = "/machine/peripheral/card/virtio-backend";
const QUEUES = { receive: 0, transmit: 1 };

const startEcho = (options: BootOptions) =>
  start("test/guests/udp.ts", { nic: "virtio", ...options });

const queueStatus = (machine: Machine, queue: number) =>
  machine.monitor.execute<Record<string, number>>("x-query-virtio-queue-status", {
    path: CARD,
    queue,
  });

const cardStatus = async (machine: Machine) =>
  JSON.stringify(await machine.monitor.execute("x-query-virtio-status", { path: CARD }));

async function echoOf(machine: Machine, payload: string | Buffer) {
  await machine.send({ payload });
  return (await machine.expectMessage()).payload;
}

/** Makes the card meet an error: the next entry of a queue names a descriptor that does not exist. */
async function corruptQueue(machine: Machine, qtest: Qtest, queue: number) {
  await untilIdle(machine);
  const status = await queueStatus(machine, queue);
  const [available, next] = [status["vring-avail"], status["last-avail-idx"]];
  await qtest.command(`writew ${available + 4 + 2 * (next % status["vring-num"])} 9999`);
  if (queue === QUEUES.receive) return machine.cable.send(packet(udp("lost")));
  // The transmit queue is empty, so offer the entry, and ring the doorbell in the card's BAR4.
  await qtest.command(`writew ${available + 2} ${(next + 1) % 65536}`);
  const pci = await machine.monitor.execute<string>("human-monitor-command", {
    "command-line": "info pci",
  });
  const bar = Number(/1af4:1000[^]*?BAR4: .* at (\w+)/.exec(pci)![1]);
  await qtest.command(`writew ${bar + 0x3000 + 4 * queue} ${queue}`);
}

describe.each(Object.entries(QUEUES))("after an error in the %s queue", (_, queue) => {
  async function failAndRecover(machine: Machine, qtest: Qtest, count: number) {
    await corruptQueue(machine, qtest, queue);
    await machine.expectLog(`the virtio card has failed, and is reset (reset ${count})`);
    await until(async () => /^(?!.*NEEDS_RESET).*DRIVER_OK/.test(await cardStatus(machine)));
  }

  test("the card is reset each time, and every buffer is usable again", async () => {
    const { qemuArgs, qtest } = await attachQtest();
    const machine = await startEcho({ qemuArgs });
    expect(String(await echoOf(machine, "before"))).toBe("before");
    for (const count of [1, 2]) {
      await failAndRecover(machine, await qtest, count);
      for (const text of range(300).map(String))
        expect(String(await echoOf(machine, text))).toBe(text);
    }
  });

  test("a machine in IP mode answers ping again", async () => {
    const { qemuArgs, qtest } = await attachQtest();
    const machine = await startEcho({ qemuArgs, kernelArgs: [`ip=${MACHINE.ip}/24`] });
    const lan = new Neighbour(machine);
    await machine.expect("at ");
    await failAndRecover(machine, await qtest, 1);
    lan.send(packet(udp("after")));
    expect((await lan.next()).body.toString("latin1", 8)).toBe("after");
  });
});

test("the driver does not notify a card that has set NO_NOTIFY", async () => {
  const events = scratchFile("events", "");
  const machine = await startEcho({ qemuArgs: ["-trace", "virtio_queue_notify", "-D", events] });
  for (const text of range(50).map(String)) await echoOf(machine, text);
  await machine.stop();
  const notifications = (queue: number) =>
    fs.readFileSync(events, "utf8").split(` n ${queue} `).length - 1;
  // QEMU sets the flag on a receive queue that has buffers to spare.
  expect(notifications(QUEUES.receive)).toBeLessThan(5);
  expect(notifications(QUEUES.transmit)).toBeGreaterThan(5);
});

describe("the card's MTU", () => {
  const hasAcceptedMtu = async (machine: Machine) => {
    const { "guest-features": features } = JSON.parse(await cardStatus(machine));
    return JSON.stringify(features).includes("VIRTIO_NET_F_MTU");
  };

  test("is accepted, and a longer message is not sent", async () => {
    const machine = await startEcho({ card: { host_mtu: 1000 } });
    expect(await echoOf(machine, patterned(988))).toEqual(patterned(988));
    expect(await hasAcceptedMtu(machine)).toBe(true);
    for (let count = 0; count < 200; count++) await machine.send({ payload: patterned(989) });
    await machine.expectLog("exceed the virtio card's MTU of 1000");
    expect(String(await echoOf(machine, "short"))).toBe("short");
  });

  test("is declined if a packet of that size would not fit in a receive buffer", async () => {
    const machine = await startEcho({ card: { host_mtu: 9000 } });
    expect(await echoOf(machine, patterned(4084))).toEqual(patterned(4084));
    expect(await hasAcceptedMtu(machine)).toBe(false);
  });
});
