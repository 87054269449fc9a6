// The kernel under heavy load, on both chipsets and with the card in different PCI slots.
import { describe, expect, test } from "vitest";
import type { BootOptions } from "../../tools/harness/index.js";
import { finish, numbered, play, range, scenario } from "../support/guest.js";
import { attachQtest } from "../support/qtest.js";
import { monitorCommand } from "../support/registers.js";

const BRIDGES =
  "-device pci-bridge,id=outer,chassis_nr=1,addr=6 -device pci-bridge,id=inner,chassis_nr=2,bus=outer,addr=2";
const machine = (type: string, devices: string, card: BootOptions["card"]): BootOptions => ({
  qemuArgs: `-machine ${type} ${devices}`.trim().split(" "),
  card,
});

// On both chipsets, slots 8 apart are wired to the same interrupt line.
const SHARING: [string, BootOptions][] = [
  ["pc, sharing a line", machine("pc", "-device edu,addr=0x0d", { addr: 5 })],
  ["q35, sharing a line", machine("q35", "-device edu,addr=0x0d", { addr: 5 })],
];
const MACHINES: [string, BootOptions][] = [
  ["pc, slot 30", machine("pc", "", { addr: "0x1e" })],
  [
    "q35, second function of slot 4",
    machine("q35", "-device edu,addr=4.0,multifunction=on", { addr: "4.1" }),
  ],
  ["pc, behind two bridges", machine("pc", BRIDGES, { bus: "inner", addr: 3 })],
  ["q35, behind two bridges", machine("q35", BRIDGES, { bus: "inner", addr: 1 })],
  ...SHARING,
];

describe.each(MACHINES)("%s", (_, options) => {
  test("interrupts wake a receiver", async () => {
    const guest = await scenario("network", "wakeUps 50", options);
    for (const count of range(50))
      await guest.expectMessage().then(() => guest.send(String(count)));
    expect((await finish(guest)).output).toEqual(["woken 50 times"]);
  });

  test("a million messages pass through receiveMessage in flat memory", async () => {
    const { output } = await play("network", "soak 1000000", { ...options, flood: 64, memory: 32 });
    expect(output).toEqual(["grew by 0"]);
  });

  test("over 1,000 processes block at once, up to the limit of 1,024", async () => {
    const { output } = await play("processes", "processLimit", { ...options, memory: 512 });
    expect(output).toEqual(["1022 blocked", "1022 blocked"]);
  });

  test("a low-priority process runs while a sleeping receiver is flooded", async () => {
    const { output } = await play("network", "sleepyReceiver", { ...options, flood: 4084 });
    expect(output).toEqual(["the low-priority process ran"]);
  });

  test("the collector and floating-point state survive preemption", async () => {
    const [undisturbed, preempted] = (await play("processes", "floats", options)).output;
    expect(Number(undisturbed)).toBeGreaterThan(1);
    expect(preempted).toBe(undisturbed);
  });
});

test.each(SHARING)("%s with a device that never lowers its interrupt", async (_, options) => {
  const { qemuArgs, qtest } = await attachQtest();
  const guest = await scenario("network", "wakeUps 50", {
    ...options,
    qemuArgs: [...options.qemuArgs!, ...qemuArgs],
  });
  const devices = await monitorCommand(guest, "info pci");
  const [, irq, registers] = /1234:11e8[^]*?IRQ (\d+)[^]*?memory at (\w+)/.exec(devices)!;
  expect(/edce:1234[^]*?IRQ (\d+)/.exec(devices)![1]).toBe(irq);
  const RAISE_INTERRUPT = 0x60;
  await (await qtest).command(`writel ${Number(registers) + RAISE_INTERRUPT} 1`);

  for (const count of range(50)) await guest.expectMessage().then(() => guest.send(String(count)));
  expect((await finish(guest)).output).toEqual(["woken 50 times"]);
});

test.each(["ce", "e1000", "e1000e", "virtio"] as const)(
  "%s: 70,000 messages go round the ring in order",
  async (nic) => {
    const guest = await scenario("network", "sequence 70000", { nic, memory: 32 });
    for (const count of range(70_000)) await guest.send({ payload: numbered(count) });
    expect((await finish(guest)).output).toEqual(["70000 in order"]);
  },
);
