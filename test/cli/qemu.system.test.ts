// `nucleo qemu`: our QEMU, with a command line and a guest of the user's own.
import fs from "node:fs";
import { expect, test } from "vitest";
import { build } from "../../tools/harness/index.js";
import { plainLink } from "../../tools/support/paths.js";
import { HELLO, jsonLines, nucleo, watch } from "../support/command.js";
import { scratchFile } from "../support/guest.js";

/** Runs monitor commands. It waits for the last answer, because `quit` can cut the output short. */
async function monitor(args: string, commands: string) {
  const child = nucleo(["qemu", "--", ...args.split(" "), "-S", "-monitor", "stdio"]);
  child.stdin.write(`${commands}\ninfo status\n`);
  await watch(child.stdout)("VM status");
  child.stdin.end("quit\n");
  return child;
}

test.each(["pc", "q35"])(
  "takes an ordinary %s command line, and listens on no port",
  async (machine) => {
    const { exitCode, stdout } = await monitor(
      `-machine ${machine} -device ce,address=5`,
      "info pci\ninfo vnc",
    );
    expect([exitCode, stdout]).toEqual([0, expect.stringMatching(/edce:1234[^]*None/)]);
  },
);

test("has the devices that the Pisa course's kernels need", async () => {
  const disk = scratchFile("disk", Buffer.alloc(1 << 20));
  const { stdout } = await monitor(
    `-device ce,course=on -drive file=${disk},index=0,format=raw`,
    "info qtree",
  );
  for (const part of [
    "1234:edce",
    "dev: ide-hd",
    "dev: VGA",
    "dev: i8042",
    "dev: ioapic",
    "dev: isa-pit",
  ])
    expect(stdout).toContain(part);
});

test("--messages feeds a kernel of the user's own, and waits from its driver's start", async () => {
  const { kernel } = await build(HELLO);
  const late = { src: 3, text: "bye", after: 500 };
  const file = scratchFile("m.jsonl", jsonLines(...Array(5).fill({ src: 7, text: "early" }), late));
  const events = scratchFile("events", "");
  const own = `-serial stdio -device isa-debug-exit,iobase=0xf4,iosize=4 -msg timestamp=on
      -trace ce_write -trace ce_receive -D ${events}`.split(/\s+/);
  const args = [
    "--messages",
    file,
    "--address",
    "0x00010203",
    "--",
    "-kernel",
    plainLink(kernel),
    ...own,
  ];
  expect(await nucleo(["qemu", ...args])).toMatchObject({
    exitCode: 1,
    stdout: expect.stringMatching(/computer 66051 is.*\s+(from 7: early\s+){5}from 3: bye/),
  });
  const timeOf = (event: string) => {
    const line = fs
      .readFileSync(events, "utf8")
      .split("\n")
      .find((each) => each.includes(event))!;
    return Number(/@([\d.]+):/.exec(line)![1]);
  };
  expect(timeOf("src=3") - timeOf("reg=4 value=7")).toBeGreaterThanOrEqual(0.5);
});

test("--course adds the Pisa course's card, and a bad file is refused before QEMU starts", async () => {
  const { stdout } = await nucleo(["qemu", "--course", "--", "-S", "-monitor", "stdio"], {
    input: "info pci\nquit\n",
  });
  expect(stdout).toContain("1234:edce");
  expect(await nucleo(["qemu", "--messages", scratchFile("m", "{}"), "--", "-S"])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining(':1: "src" is missing'),
  });
});

test("boots a Multiboot kernel with modules, and passes the exit status through", async () => {
  const { kernel } = await build("test/guests/deadlock.ts");
  const modules = `${scratchFile("a", "a")},${scratchFile("b", "b")}`;
  const args = [
    "-kernel",
    kernel,
    "-initrd",
    modules,
    "-device",
    "ce",
    "-device",
    "isa-debug-exit,iobase=0xf4,iosize=4",
    "-serial",
    "stdio",
  ];
  expect(await nucleo(["qemu", "--", ...args])).toMatchObject({
    exitCode: 3,
    stdout: expect.stringMatching(/hungry\r\n[^]* at 0x[^]*halted with status 1;/),
  });
});
