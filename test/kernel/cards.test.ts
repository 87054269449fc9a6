// The cards that lab VMs have: where they may sit, which is chosen, and more than they can hold.
import { describe, expect, test } from "vitest";
import type { BootOptions } from "../../tools/harness/index.js";
import { prepare } from "../../tools/harness/boot.js";
import { Machine } from "../../tools/harness/machine.js";
import { finish, numbered, range, scenario, start } from "../support/guest.js";
import { untilIdle } from "../support/registers.js";

const ROOT_PORT = "-machine q35 -device pcie-root-port,id=rp,chassis=1,addr=7".split(" ");

test.each<[string, BootOptions]>([
  ["virtio, non-transitional", { nic: "virtio", card: { "disable-legacy": "on" } }],
  ["virtio, behind a root port", { nic: "virtio", qemuArgs: ROOT_PORT, card: { bus: "rp" } }],
  [
    "virtio, with a page for each queue",
    { nic: "virtio", card: { "page-per-vq": "on", "modern-pio-notify": "on" } },
  ],
  ["e1000e, behind a root port", { nic: "e1000e", qemuArgs: ROOT_PORT, card: { bus: "rp" } }],
])("%s: interrupts wake a receiver", async (_, options) => {
  const guest = await scenario("network", "wakeUps 50", options);
  for (const count of range(50)) await guest.expectMessage().then(() => guest.send(String(count)));
  const { output, log } = await finish(guest);
  expect(output).toEqual(["woken 50 times"]);
  expect(log).not.toContain("deprecated");
});

describe.each(["virtio", "e1000", "e1000e"] as const)("%s", (nic) => {
  test("after an overrun, the oldest messages are there in order, and new ones come", async () => {
    // With no pacing, as on a real LAN.
    const setup = await prepare("test/guests/network.ts", { nic, timeout: 200 });
    const machine = new Machine({ ...setup, paced: false });
    await machine.cardReady;
    machine.type("overrun\n");
    await machine.expect("overrun");
    for (const count of range(3000)) await machine.send({ payload: numbered(count) });
    await machine.expect("first came");
    await untilIdle(machine);
    machine.type("\n");
    const retry = setInterval(() => void machine.send("again"), 100);
    const { output } = await finish(machine).finally(() => clearInterval(retry));
    expect(Number(/^(\d+) in a row$/.exec(output.at(-1)!)![1])).toBeGreaterThanOrEqual(32);
  });
});

describe("of several cards", () => {
  const other = (device: string, index: number) => [
    ...["-netdev", `hubport,id=other${index},hubid=${index}`],
    ...["-device", `${device},netdev=other${index},romfile=`],
  ];

  test.each<[string, BootOptions, string[]]>([
    [
      "one with a 02:ce MAC is used",
      { nic: "e1000" },
      ["e1000,mac=52:54:00:11:22:33", "virtio-net-pci,mac=52:54:00:11:22:34"],
    ],
    [
      "the same goes for virtio",
      { nic: "virtio" },
      ["virtio-net-pci,mac=52:54:00:11:22:33", "e1000e,mac=52:54:00:11:22:34"],
    ],
  ])("%s, and the others are logged", async (_, options, others) => {
    const qemuArgs = others.flatMap(other);
    const machine = await start("examples/echo.ts", { ...options, address: 7, qemuArgs });
    await machine.send("hello");
    expect((await machine.expectMessage()).src).toBe(7);
    const { log } = await machine.stop();
    expect(log.filter((line) => line.includes("ignoring"))).toEqual(
      ["33", "34"].map((end) =>
        expect.stringMatching(`card on bus 0, slot \\d, with MAC 52:54:00:11:22:${end}$`),
      ),
    );
  });

  test("ce comes first of all", async () => {
    const machine = await start("examples/echo.ts", {
      qemuArgs: other("e1000,mac=02:ce:00:00:00:09", 0),
    });
    await machine.expectLog("ignoring the e1000 card");
    expect(await machine.expectLog("interrupt line")).toMatch(/ce card .* address 1 /);
  });
});

test("a virtio card with only the legacy interface is named as the trouble", async () => {
  const { status, log } = await (
    await start("examples/echo.ts", { nic: "virtio", card: { "disable-modern": "on" } })
  ).exited;
  expect([status, log[1]]).toEqual([1, expect.stringContaining("lacks the modern interface")]);
});
