// Virtio cards that the specification allows, and that QEMU does not emulate.
import path from "node:path";
import { expect, test } from "vitest";
import { start } from "../support/guest.js";

/** As in test/guests/odd_virtio_bus.ts. */
enum Oddity {
  NoMac = 1,
  RequiresOrderPlatform,
  EmptyReceiveQueue,
  EmptyTransmitQueue,
}

const startWith = (address: Oddity) =>
  start("examples/echo.ts", {
    nic: "virtio",
    address,
    kernelArgs: [`address=${address}`],
    overlay: {
      "nucleo/io/api/bus": path.resolve("test/guests/odd_virtio_bus.ts"),
      "nucleo/io/api/real/bus": path.resolve("kernel/io/api/bus.ts"),
    },
  });

test("a card with no MAC gets a locally administered one, and works", async () => {
  const machine = await startWith(Oddity.NoMac);
  expect(await machine.expectLog("has no MAC of its own")).toMatch(/ 02:cf(:[0-9a-f]{2}){4} /);
  await machine.send("hello");
  expect(String((await machine.expectMessage()).payload)).toBe("hello");
});

test("ORDER_PLATFORM is accepted when the card offers it", async () => {
  const machine = await startWith(Oddity.RequiresOrderPlatform);
  await machine.send("hello");
  expect(String((await machine.expectMessage()).payload)).toBe("hello");
});

test.each(["EmptyReceiveQueue", "EmptyTransmitQueue"] as const)(
  "a card with an %s is refused, and the log says why",
  async (oddity) => {
    const { status, log } = await (await startWith(Oddity[oddity])).exited;
    expect([status, log[1]]).toEqual([1, expect.stringContaining("queue of size 0")]);
  },
);
