// The cards of lab VMs: their places on the PCI bus, the choice between several, and overload.
import { describe, expect, test } from "vitest";
import type { BootOptions } from "../../tools/harness/index.js";
import { prepare } from "../../tools/harness/boot.js";
import { Machine } from "../../tools/harness/machine.js";
import { finish, numbered, range, scenario, start } from "../support/guest.js";
import { monitorCommand, untilIdle } from "../support/registers.js";

const ROOT_PORT = "-machine q35 -device pcie-root-port,id=rp,chassis=1,addr=7".split(" ");
const SECOND_HOST_BRIDGE = [
  ..."-machine q35 -device pxb-pcie,id=pxb,bus_nr=200".split(" "),
  ..."-device pcie-root-port,id=rp,bus=pxb,chassis=1,addr=9".split(" "),
];

test.each<[string, BootOptions]>([
  ["virtio, non-transitional", { nic: "virtio", card: { "disable-legacy": "on" } }],
  ["virtio, behind a root port", { nic: "virtio", qemuArgs: ROOT_PORT, card: { bus: "rp" } }],
  [
    "virtio, with a page for each queue",
    { nic: "virtio", card: { "page-per-vq": "on", "modern-pio-notify": "on" } },
  ],
  [
    "virtio, behind a second host bridge",
    { nic: "virtio", qemuArgs: SECOND_HOST_BRIDGE, card: { bus: "rp" } },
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
    // Without flow control, as on a real LAN.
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
    expect(Number(/^(\d+) in a row$/.exec(output.at(-1)!)![1])).toBeGreaterThanOrEqual(128);
  });

  test("a card whose interrupts do not arrive is reported, and polled", async () => {
    const machine = await start("examples/echo.ts", { nic });
    await machine.cardReady;
    await untilIdle(machine);
    // The chipset's registers that route the four PCI lines to the 8259.
    await monitorCommand(machine, "o /w 0xcf8 0x80000860");
    await monitorCommand(machine, "o /w 0xcfc 0x80808080");
    const complaint = machine.expectLog("interrupts do not reach line");
    for (const count of range(10)) {
      await machine.send(String(count));
      expect(String((await machine.expectMessage()).payload)).toBe(String(count));
    }
    await complaint;
  });

  test("a time-out is reported, and not a panic", async () => {
    const machine = await start("examples/echo.ts", { nic, kernelArgs: ["deadline=20"] });
    const { status, log } = await machine.exited;
    expect([status, log.join("\n")]).toEqual([124, expect.stringContaining("0 in the inbox")]);
  });
});

test.each<[string, BootOptions, boolean]>([
  ["in IP mode", { kernelArgs: ["ip=10.9.0.7/24"] }, false],
  ["with its address in its MAC", {}, false],
  ["with another address", { kernelArgs: ["address=9"] }, true],
])("an Intel card %s is promiscuous only if it must be", async (_, options, promiscuous) => {
  const machine = await start("test/guests/udp.ts", { nic: "e1000", ...options });
  await machine.expect("at ");
  const base = /8086:100e[^]*?BAR0: 32 bit memory at (\w+)/.exec(
    await monitorCommand(machine, "info pci"),
  );
  const rctl = Number(
    (await monitorCommand(machine, `xp /1wx ${Number(base![1]) + 0x100}`)).split(":")[1],
  );
  expect(rctl & 0x1a).toBe(promiscuous ? 0x1a : 2);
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

test("a virtio card with only the legacy interface is reported as unsupported", async () => {
  const { status, log } = await (
    await start("examples/echo.ts", { nic: "virtio", card: { "disable-modern": "on" } })
  ).exited;
  expect([status, log[1]]).toEqual([1, expect.stringContaining("lacks the modern interface")]);
});
