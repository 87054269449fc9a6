// `nucleo lab` with many machines, a lossy network, and machines that fail.
import { expect, onTestFinished, test } from "vitest";
import { bootLab } from "../../tools/harness/index.js";
import { nucleo, watch } from "../support/command.js";
import { range } from "../support/guest.js";
import { example, linesOf } from "../support/lab.js";

test.each(["ce,e1000", "virtio,e1000e"])(
  "%s: stop-and-wait survives loss and reordering",
  async (cards) => {
    const { exitCode, stdout, stderr } = await nucleo([
      "lab",
      example("transfer"),
      example("transfer"),
      "--loss",
      "25%",
      "--delay",
      "0-200",
      "--seed",
      "7",
      "--nic",
      cards,
    ]);
    const checksum = range(64_000).reduce(
      (sum, index) => (Math.imul(sum, 31) + ((index * 7) % 251)) >>> 0,
      0,
    );
    expect(exitCode).toBe(0);
    expect(linesOf(stdout, 1)).toEqual([
      expect.stringMatching(`^sent 64000 bytes, checksum ${checksum}, with [1-9]\\d* repeats$`),
    ]);
    expect(linesOf(stdout, 2)).toEqual([`received 64000 bytes, checksum ${checksum}`]);
    expect(stderr).toMatch(/the LAN lost [1-9]\d* frames/);
  },
);

test("eight machines chat, and a line typed before the others have booted reaches them all", async () => {
  const lab = nucleo(["lab", ...Array(8).fill(example("chat")), "--memory", "32"]);
  const next = watch(lab.stdout);
  lab.stdin.write("8: ciao a tutti\n");
  for (let count = 0; count < 7; count++) await next("<8> ciao a tutti");
  lab.stdin.end(
    range(8)
      .map((index) => `${index + 1}:/quit\n`)
      .join(""),
  );
  const { exitCode, stdout } = await lab;
  expect(exitCode).toBe(0);
  for (const index of range(8))
    expect(linesOf(stdout, index + 1).includes("<8> ciao a tutti")).toBe(index < 7);
});

test("a machine that dies, or stops reading, stalls nobody; one that is late loses nothing", async () => {
  const { machines } = await bootLab(Array(4).fill(example("chat")), {
    qemuArgs: ["-S"],
    memory: 32,
  });
  onTestFinished(async () => void (await Promise.all(machines.map((machine) => machine.stop()))));
  const [speaker, listener, doomed, late] = machines;
  for (const machine of [speaker, listener, doomed]) await machine.monitor.execute("cont");
  await doomed.expect("you are 3");
  process.kill(doomed.pid!, "SIGKILL");
  expect((await doomed.exited).status).toBe(3);

  const lines = range(120).map((count) => `${count} ${"x".repeat(3000)}`);
  speaker.type(`${lines.join("\n")}\n`);
  for (const line of lines) expect(await listener.expect("<1>")).toBe(`<1> ${line}`);
  await late.monitor.execute("cont");
  for (const line of lines) expect(await late.expect("<1>")).toBe(`<1> ${line}`);
});
