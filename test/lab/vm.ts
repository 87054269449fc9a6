// Runs a lab VM, with the test as its hypervisor. The kernel runs without the harness, as it does
// in a disk image.
import { spawn } from "node:child_process";
import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { CARDS } from "../../tools/harness/boot.js";
import { Monitor } from "../../tools/harness/monitor.js";
import { eachFrame } from "../../tools/net/cable.js";
import { ceQemu } from "../../tools/qemu/build.js";
import { stockQemu } from "../../tools/qemu/stock.js";
import { killOnExit } from "../../tools/support/child_processes.js";
import { MACHINE } from "../support/packets.js";
import { TIMEOUT_MS } from "../support/timeouts.js";
import { untilIdle } from "../support/registers.js";

export type Card = keyof typeof CARDS;

/** How long to wait for something that has no documented deadline. It only ends a hang. */
export const HANG_SECONDS = TIMEOUT_MS.condition / 1000;
const POLL_MS = 20;

/**
 * Waits for `test` to return true, and throws after `seconds`. It calls `retry` a few times a
 * second meanwhile.
 */
export async function within(seconds: number, what: string, test: () => unknown, retry = () => {}) {
  for (let turn = 0; !test(); turn++) {
    if (turn * POLL_MS >= 1000 * seconds) throw new Error(`not within ${seconds} s: ${what}`);
    if (turn % 15 === 0) retry();
    await sleep(POLL_MS);
  }
}

export interface VmOptions {
  kernel: string;
  card: Card;
  words?: string;
  /** More properties for `-device`, each after a comma. */
  properties?: string;
  qemuArgs?: string[];
}

export class Vm {
  console = "";
  isOff = false;
  onFrame: (frame: Buffer) => void = () => {};
  readonly serial: Duplex;
  readonly cable: Duplex;
  readonly monitor: Monitor;
  private readonly qemu;

  static async start(options: VmOptions) {
    return new Vm(await (options.card === "ce" ? ceQemu() : stockQemu()), options);
  }

  private constructor(program: string, options: VmOptions) {
    const { kernel, card, words = "", properties = "", qemuArgs = [] } = options;
    const own = card === "ce" ? "address=1,lossless=on" : `mac=${MACHINE.mac},romfile=`;
    this.qemu = spawn(
      program,
      [
        ..."-nodefaults -display none -vga std -m 64 -accel tcg".split(" "),
        ...["-kernel", kernel, "-append", `screen=0 ${words}`],
        ...["-chardev", "socket,id=serial,fd=3", "-serial", "chardev:serial"],
        ...["-chardev", "socket,id=monitor,fd=4", "-qmp", "chardev:monitor"],
        ...["-netdev", "socket,id=lan,fd=5", ...qemuArgs],
        ...["-device", `${CARDS[card]},id=card,netdev=lan,${own}${properties}`],
      ],
      { stdio: ["ignore", "ignore", "pipe", "pipe", "pipe", "pipe"], detached: true },
    );
    killOnExit(this.qemu);
    const [, , errors, serial, monitor, cable] = this.qemu.stdio as unknown as Duplex[];
    [this.serial, this.cable, this.monitor] = [serial, cable, new Monitor(monitor)];
    for (const stream of [serial, errors])
      stream.on("data", (data) => (this.console += data)).on("error", () => {});
    eachFrame(cable, (frame) => this.onFrame(frame));
    this.qemu.on("exit", () => (this.isOff = true));
  }

  send(frames: Buffer[]) {
    const length = (frame: Buffer) => Buffer.from(Uint32Array.of(frame.length).buffer).swap32();
    const padded = frames.map((frame) => Buffer.concat([frame], Math.max(frame.length, 60)));
    this.cable.write(Buffer.concat(padded.flatMap((frame) => [length(frame), frame])));
  }

  /** Waits for new console output that matches the pattern. */
  says(pattern: RegExp, seconds = HANG_SECONDS, from = this.console.length) {
    return within(seconds, `the console says ${pattern}`, () =>
      pattern.test(this.console.slice(from)),
    );
  }

  /** Waits until this much time has passed on the guest's own clock, which stops while it is paused. */
  async afterGuestTime(ms: number) {
    const elapsed = this.says(new RegExp(`\\b${ms} ms have passed`));
    this.serial.write(`${ms}\n`);
    await elapsed;
  }

  /** Waits until the guest has written to a stream that nobody reads, and can get no further. */
  async untilStalledOn(stream: "serial" | "cable") {
    await within(HANG_SECONDS, `it writes to the ${stream}`, () => this[stream].readableLength > 0);
    await untilIdle(this);
  }

  setLink(up: boolean) {
    return this.monitor.execute("set_link", { name: "card", up });
  }

  signal(name: NodeJS.Signals) {
    this.qemu.kill(name);
  }

  async powerOff() {
    this.monitor.execute("system_powerdown").catch(() => {});
    await within(15, "it obeys the power button", () => this.isOff);
  }

  /** The last lines of the kernel's log. */
  get log() {
    return (this.console.match(/(\[(io|nucleo)\]|qemu).*/g) ?? []).slice(-25).join("\n");
  }
}
