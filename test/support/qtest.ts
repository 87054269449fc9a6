// Drives the card with no guest at all, over QEMU's qtest protocol.
import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Duplex } from "node:stream";
import { onTestFinished } from "vitest";
import { Feed, eachLine } from "../../tools/harness/feed.js";
import { Monitor } from "../../tools/harness/monitor.js";
import { ceQemu } from "../../tools/qemu/build.js";
import { listen } from "./guest.js";
import { Reg, until } from "./registers.js";

export const RAM_SIZE = 16 << 20;
export const RX_RING = 0x200000;
export const TX_RING = 0x200100;
export const buffer = (index: number) => 0x300000 + index * 0x2000;
const BARS = [0xc000, 0xc040];
const SLOT = 4;

export const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
export const message = (
  src: number,
  dst: number,
  payload: Buffer | string,
  len = Buffer.byteLength(payload),
) => Buffer.concat([words(src, dst, len), Buffer.from(payload)]);

/** Written independently of tools/net/frames.ts, so that the two cannot share a mistake. */
export function frame(body: Buffer, { type = 0x88b5, pad = 60 } = {}) {
  const bytes = Buffer.concat([Buffer.alloc(12), Buffer.from([type >> 8, type & 255]), body]);
  return Buffer.concat([bytes], Math.max(bytes.length, pad));
}

export class Qtest {
  private replies = new Feed<string>();
  /** The level of each interrupt line, once `irq_intercept_in` is on. */
  protected lines = new Map<string, boolean>();

  constructor(private socket: Duplex) {
    eachLine(socket, (line) => {
      const [word, change, number] = line.split(" ");
      if (word === "IRQ") this.lines.set(number, change === "raise");
      else this.replies.push(line);
    });
    socket.on("close", () => this.replies.end());
  }

  async command(text: string) {
    this.socket.write(`${text}\n`);
    const reply = await this.replies.next();
    if (!reply?.startsWith("OK"))
      throw new Error(`qtest: ${text.slice(0, 40)}: ${reply ?? "QEMU has died"}`);
    return reply.slice(3);
  }

  async peek(address: number, size: number) {
    return Buffer.from(await this.command(`b64read ${address} ${size}`), "base64");
  }

  async poke(address: number, bytes: Buffer) {
    await this.command(`b64write ${address} ${bytes.length} ${bytes.toString("base64")}`);
  }
}

/** Lets a test read and write the memory of a running guest. */
export async function attachQtest() {
  const { socket, connection } = await listen();
  const qemuArgs = ["-accel", "tcg", "-qtest", `unix:${socket}`, "-qtest-log", "none"];
  return { qemuArgs, qtest: connection.then((peer) => new Qtest(peer)) };
}

export class Card extends Qtest {
  sent = new Feed<Buffer>();
  log: string[] = [];
  monitor: Monitor;
  wire: Duplex;
  closed: Promise<unknown>;

  private constructor(readonly qemu: ReturnType<typeof spawn>) {
    const [, , , qtest, wire, monitor] = qemu.stdio as unknown as Duplex[];
    super(qtest);
    this.closed = once(qemu, "close");
    this.monitor = new Monitor(monitor);
    this.wire = wire.on("error", () => {});
    eachLine(qemu.stderr!, (line) => this.log.push(line));
    let rest = Buffer.alloc(0);
    wire.on("data", (data) => {
      rest = Buffer.concat([rest, data]);
      for (
        let end;
        rest.length >= 4 && rest.length >= (end = 4 + rest.readUInt32BE());
        rest = rest.subarray(end)
      ) {
        this.sent.push(rest.subarray(4, end));
      }
    });
  }

  /** A machine with the card, as it is at power-on. */
  static async launch(properties = "", extra: string[] = []) {
    const args = `-accel qtest -m 16 -nodefaults -display none -d guest_errors -qtest-log none
      -chardev socket,id=qtest,fd=3 -qtest chardev:qtest -netdev socket,id=net,fd=4
      -chardev socket,id=qmp,fd=5 -qmp chardev:qmp -device ce,netdev=net,addr=${SLOT}${properties && ","}${properties}`;
    const stdio = ["ignore", "ignore", "pipe", "pipe", "pipe", "pipe"] as const;
    const card = new Card(
      spawn(await ceQemu(), [...args.split(/\s+/), ...extra], { stdio: [...stdio] }),
    );
    onTestFinished(async () => void (await card.quit()));
    return card;
  }

  /** Like `launch`, but with the card configured as firmware would, and bus mastering on. */
  static async open(properties = "", extra: string[] = []) {
    const card = await Card.launch(properties, extra);
    await card.command("irq_intercept_in ioapic");
    await card.configure();
    return card;
  }

  /** Ends QEMU, and returns its log. */
  async quit() {
    this.qemu.kill();
    await this.closed;
    return this.log.filter((line) => !line.includes("terminating on signal"));
  }

  async config(offset: number, value?: number, slot = SLOT) {
    await this.command(`outl 0xcf8 ${(0x80000000 | (slot << 11) | offset) >>> 0}`);
    return Number(await this.command(value === undefined ? "inl 0xcfc" : `outl 0xcfc ${value}`));
  }

  async configure() {
    await this.config(0x10, BARS[0]);
    await this.config(0x14, BARS[1]);
    await this.config(0x60, 0x0b0b0b0b, 1); // route every PCI interrupt to line 11
    await this.busMaster(true);
  }

  busMaster = (on: boolean) => this.config(4, on ? 5 : 1);
  port = (register: number) => (register < 16 ? BARS[0] + register : BARS[1] + register - 16);
  read = async (register: Reg) => Number(await this.command(`inl ${this.port(register)}`));
  write = (register: Reg, value: number) => this.command(`outl ${this.port(register)} ${value}`);
  describe = (ring: number, index: number, addr: number, len: number) =>
    this.poke(ring + 8 * index, words(addr, len));

  /** INTA, as the interrupt controller sees it. */
  get interrupting() {
    return this.lines.get("11") ?? false;
  }

  async counters() {
    return { dropped: await this.read(Reg.DROPPED), errors: await this.read(Reg.ERRORS) };
  }

  /** Gives both rings 8 valid buffers, and gives the card `tail` of them to receive into. */
  async setUpRings(tail = 7) {
    for (let index = 0; index < 8; index++) {
      await this.describe(RX_RING, index, buffer(index), 4096);
      await this.describe(TX_RING, index, buffer(8 + index), 4096);
    }
    await this.write(Reg.RING, RX_RING);
    await this.write(Reg.TXRING, TX_RING);
    await this.write(Reg.TAIL, tail);
  }

  /** Returns once QEMU has read the frames: it polls all its sockets between two commands. */
  async arrive(...frames: Buffer[]) {
    const packets = frames.flatMap((bytes) => [words(bytes.length).reverse(), bytes]);
    await new Promise((resolve) => this.wire.write(Buffer.concat(packets), resolve));
    await this.settle();
  }

  async settle() {
    for (let count = 0; count < 3; count++) await this.command("endianness");
  }

  /** Saves the machine's state, and ends it. */
  async save(file: string) {
    await this.monitor.execute("migrate", { uri: `exec:cat > '${file}'` });
    await until(
      async () =>
        (await this.monitor.execute<{ status: string }>("query-migrate")).status === "completed",
    );
    await this.quit();
  }

  untilRunning = () =>
    until(async () => (await this.monitor.execute<{ running: boolean }>("query-status")).running);

  async reset() {
    await this.monitor.execute("system_reset");
    await this.settle();
  }
}
