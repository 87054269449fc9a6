// No command may wait for ever on a machine that QEMU has stopped, or whose kernel never starts.
import { once } from "node:events";
import net from "node:net";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { Monitor } from "../../tools/harness/monitor.js";
import { HELLO, fakeCommand, nucleo, watch } from "../support/command.js";
import { scratch, scratchFile, start } from "../support/guest.js";
import { monitorCommand } from "../support/registers.js";

const PANIC = "-device pvpanic -action panic=pause";
const words = (text: string) => text.split(" ").filter(Boolean);

/** Firmware that runs these bytes from the reset vector, and then spins. */
function firmware(...code: number[]) {
  const rom = Buffer.alloc(1 << 16);
  rom.set([...code, 0xeb, 0xfe], 0xfff0);
  return ["-bios", scratchFile("rom", rom)];
}
/** mov $0x505, %dx; mov $1, %al; out %al, %dx */
const panicking = () => [...words(PANIC), ...firmware(0xba, 5, 5, 0xb0, 1, 0xee)];

// The monitor writes to ports as the guest would.
test.each([
  ["panic device", PANIC, ["o /b 0x505 1"]],
  ["watchdog", "-device ib700 -action watchdog=pause", ["o /b 0x443 15"]],
  ["suspend", "", ["o /h 0x604 0x2400"]],
  ["-no-shutdown", "-no-shutdown", ["o /h 0x604 0x2000"]],
  ["-no-shutdown", "-no-shutdown", ["o /b 0xcf9 6"]],
  [
    "disks",
    "-drive rerror=stop,format=raw,file=blkdebug:RULES:DISK",
    [
      "o /b 0x1f6 0xe0",
      "o /b 0x1f2 1",
      "o /b 0x1f3 9",
      "o /b 0x1f4 0",
      "o /b 0x1f5 0",
      "o /b 0x1f7 0x20",
    ],
  ],
])(
  "a stop that names the %s ends the machine, and its waits reject",
  async (cause, args, steps) => {
    const rules = '[inject-error]\nevent = "read_aio"\nerrno = "5"\nsector = "9"\n';
    const qemuArgs = words(
      args
        .replace("RULES", scratchFile("rules", rules))
        .replace("DISK", scratchFile("disk", Buffer.alloc(1 << 20))),
    );
    const machine = await start(HELLO, { nic: "e1000", qemuArgs });
    await machine.expect("waiting");
    const waits = [machine.expect("never"), machine.expectLog("never"), machine.expectMessage()];
    const rejections = waits.map((wait) => expect(wait).rejects.toThrow(cause));
    for (const step of steps) await monitorCommand(machine, step);
    await Promise.all(rejections);
    expect(await machine.exited).toMatchObject({
      status: 2,
      failure: expect.stringMatching(`^QEMU stopped the machine on .*${cause}`),
    });
  },
);

test.each([
  ["run", []],
  ["run", ["--watch"]],
  ["run", ["--lossy"]],
  ["lab", [HELLO]],
  ["debug", ["--script", "SCRIPT"]],
])("%s %j exits 2 with the cause", async (command, args) => {
  const script = scratchFile("script", "continue\n");
  const [options, stop] = args.includes("--lossy")
    ? // Our QEMU has no panic device, so this firmware asks the keyboard's controller for a reset.
      [
        [...args, "--messages", "examples/hello.jsonl"],
        ["-no-shutdown", ...firmware(0xb0, 0xfe, 0xe6, 0x64)],
      ]
    : [[...args.map((word) => word.replace("SCRIPT", script)), "--nic", "e1000"], panicking()];
  expect(await nucleo([command, HELLO, ...options, "--", ...stop])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("QEMU stopped the machine on"),
  });
});

test("one machine that QEMU stops ends the whole lab", async () => {
  const panic = panicking().join(" ");
  const qemu = fakeCommand(
    "qemu-system-x86_64",
    `PATH=\${PATH#*:}; exec qemu-system-x86_64 "$@" $(case "$*" in *mac=*) echo ${panic};; esac)`,
  );
  const env = { PATH: `${qemu}:${process.env.PATH}` };
  expect(await nucleo(["lab", HELLO, HELLO, "--nic", "ce,e1000"], { env })).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("[2] QEMU stopped the machine on"),
  });
});

test("nucleo qemu ends too, and leaves QEMU its default monitor", async () => {
  const rules = scratchFile("rules", '[inject-error]\nevent = "read_aio"\nerrno = "5"\n');
  const disk = `rerror=stop,format=raw,file=blkdebug:${rules}:${scratchFile("disk", Buffer.alloc(1 << 20))}`;
  expect(await nucleo(["qemu", "--", "-drive", disk])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("QEMU stopped the machine on an error of one of its disks"),
  });
  const paused = nucleo(["qemu", "--", "-nographic", "-S"]);
  paused.stdin.write("\x01cinfo status\n");
  expect(await watch(paused.stdout)("VM status")).toContain("paused");
});

describe("a kernel that never speaks", () => {
  test("is given up, with no time-out asked for", async () => {
    const machine = await start(HELLO, { qemuArgs: firmware(0xf4), bootTimeout: 1 });
    await expect(machine.expect("waiting")).rejects.toThrow("the kernel did not start within 1 s");
    expect((await machine.exited).status).toBe(2);
  });

  test("is not blamed for a time-out", async () => {
    const { status, log } = await (
      await start(HELLO, { qemuArgs: firmware(0xf4), timeout: 1 })
    ).exited;
    expect([status, log]).toEqual([124, [expect.stringContaining("had not got as far as")]]);
  });
});

describe("a machine that its user has paused waits", () => {
  const LIMIT = { bootTimeout: 3 };
  const outlastLimit = () => pause(4000);

  test("by -S, by the monitor, or for a connection", async () => {
    const socket = path.join(scratch(), "socket");
    const [held, stopped, waiting] = await Promise.all(
      [["-S"], ["-S"], ["-qmp", `unix:${socket},server=on,wait=on`]].map((qemuArgs) =>
        start(HELLO, { ...LIMIT, qemuArgs }),
      ),
    );
    await Promise.all([stopped.monitor.execute("cont"), stopped.monitor.execute("stop")]);
    await waiting.expectLog("waiting for connection");
    await outlastLimit();
    const client = net.connect(socket);
    await once(client, "connect");
    expect(await new Monitor(client).answers()).toBe(true);
    for (const machine of [held, stopped, waiting]) {
      await machine.monitor.execute("cont");
      await machine.send("bye");
      expect((await machine.exited).status).toBe(0);
    }
  });

  test("until its time-out, which says so", async () => {
    const { status, log } = await (await start(HELLO, { qemuArgs: ["-S"], timeout: 3 })).exited;
    expect([status, log]).toEqual([124, ["time-out: the machine is paused"]]);
  });
});
