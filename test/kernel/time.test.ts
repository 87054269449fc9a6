// Clocks, sleeping and time-outs on the booted kernel.
import { setTimeout as pause } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { finish, play, range, scenario, start } from "../support/guest.js";
import { monitorCommand, untilIdle } from "../support/registers.js";

const COUNTED = ["-icount", "shift=0,sleep=off"];
const CLOCKS = [
  ["ACPI's counter", []],
  ["the timer chip alone", ["-machine", "acpi=off"]],
] as const;

describe.each(CLOCKS)("with %s", (_, machine) => {
  test("under icount a wait is never short, and at most 1 ms long; performance.now agrees", async () => {
    const guest = await scenario("time", "sleeps", { icount: true, qemuArgs: [...machine] });
    // Simulate a busy host, which lets QEMU run only now and then.
    let ended = false;
    void guest.exited.then(() => (ended = true));
    for (let turn = 0; turn < 200 && !ended; turn++) {
      process.kill(guest.pid!, turn % 2 ? "SIGCONT" : "SIGSTOP");
      await pause(5);
    }
    const { output } = await finish(guest);
    const rows = output.map((line) => line.split(" ").map(Number));
    expect(rows.map(([asked]) => asked / 1000)).toEqual([0, 1, 7, 7, 51, 49, 3000]);
    for (const [asked, ...measured] of rows)
      for (const spent of measured)
        expect(spent - asked).toSatisfy((late) => late >= 0 && late < 1000);
  });

  test("the clock is fine and never goes back", async () => {
    const qemuArgs = [
      "-icount",
      "shift=5",
      "-rtc",
      "base=2028-02-29T23:58:01,clock=vm",
      ...machine,
    ];
    expect((await play("time", "clocks", { qemuArgs })).output).toEqual(["true 2028-02-29T23:58"]);
  });
});

test("signals that race with time-outs are each taken once", async () => {
  const { output } = await play("time", "signalRace 200", {
    qemuArgs: ["-icount", "shift=4,sleep=off"],
  });
  expect(output).toEqual(["200 true false"]);
});

test("a token that came in time is not lost to a later alarm", async () => {
  expect((await play("time", "lateTaker", { qemuArgs: COUNTED })).output).toEqual([
    "false",
    "true",
  ]);
});

test("a wait with a limit is no deadlock", async () => {
  expect((await play("time", "noDeadlock")).output).toEqual(["false"]);
});

test.each(["ce", "e1000", "e1000e", "virtio"] as const)(
  "on %s, arrivals that race with time-outs each come once",
  async (nic) => {
    const machine = await scenario("time", "arrivalRace", { nic });
    const texts = [...range(400).map(String), "stop"];
    for (const [index, text] of texts.entries()) {
      await machine.send(text);
      if (index % 3) await pause(index % 4);
    }
    while ((await machine.expectMessage()).payload.toString() !== "now a plain receive");
    await machine.send("last");
    const { output, sent } = await finish(machine);
    expect(output).toEqual(["true true", "last"]);
    expect(
      sent
        .slice(0, -1)
        .map(({ payload }) => String(payload))
        .sort(),
    ).toEqual(texts.sort());
  },
);

test("an idle machine takes no interrupts except the timer's", async () => {
  const machine = await scenario("time", "idle");
  const ticks = async () =>
    Number(
      /^ ?0: (\d+)/m.exec(
        (await monitorCommand(machine, "info irq")).split("i8259").slice(1).join(),
      )![1],
    );
  await untilIdle(machine);
  const [began, before] = [performance.now(), await ticks()];
  await pause(500);
  const count = (await ticks()) - before;
  expect(count).toBeLessThanOrEqual((performance.now() - began) / 50 + 2);
});

test("under a driver that cannot time out, receiveWithin is a fault that says so", async () => {
  const machine = await start("examples/ping.ts", { driver: "test/marker/answers/plain.ts" });
  const { status, log } = await machine.exited;
  expect([status, log.join("\n")]).toEqual([
    1,
    expect.stringContaining("aborted: receiveWithin needs a driver that exports receiveBy"),
  ]);
});
