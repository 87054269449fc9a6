// Sends and receives frames over a QEMU socket back end. Each frame follows its length, as 4
// big-endian bytes.
import type { Duplex } from "node:stream";

/** While the backlog is larger than this, `ready` makes a sender wait. */
const HIGH_WATER_BYTES = 256 * 1024;

export function eachFrame(socket: Duplex, onFrame: (frame: Buffer) => void): void {
  let partial: Buffer = Buffer.alloc(0);
  socket.on("error", () => {});
  socket.on("data", (data: Buffer) => {
    partial = Buffer.concat([partial, data]);
    while (partial.length >= 4 && partial.length >= 4 + partial.readUInt32BE()) {
      const end = 4 + partial.readUInt32BE();
      onFrame(partial.subarray(4, end));
      partial = partial.subarray(end);
    }
  });
}

export class Cable {
  /** The number of bytes that have been sent but that QEMU has not read yet. */
  backlog = 0;
  private waiting: Buffer[] = [];
  private writing = false;
  private connected = true;
  private onReady: (() => void)[] = [];

  /** `credits` is the number of frames that may be sent before `grant` allows more. */
  constructor(
    private readonly socket: Duplex,
    onFrame: (frame: Buffer) => void,
    private credits = Infinity,
  ) {
    eachFrame(socket, onFrame);
    socket.on("close", () => this.unplug());
  }

  get isConnected(): boolean {
    return this.connected;
  }

  send(frame: Buffer): void {
    if (!this.connected) return;
    const packet = Buffer.allocUnsafe(4 + frame.length);
    packet.writeUInt32BE(frame.length);
    frame.copy(packet, 4);
    this.waiting.push(packet);
    this.backlog += packet.length;
    // Frames that are sent together go in one write, so they arrive together.
    if (this.waiting.length === 1) queueMicrotask(() => this.write());
  }

  grant(): void {
    this.credits++;
    this.write();
  }

  /** Resolves when the backlog is small, so that a long stream of frames takes constant memory. */
  async ready(): Promise<void> {
    if (this.backlog > HIGH_WATER_BYTES)
      await new Promise<void>((resolve) => this.onReady.push(resolve));
  }

  /**
   * Stops sending, but keeps reading. Writing to a QEMU that has exited would lose its last frames.
   */
  unplug(): void {
    this.connected = false;
    this.waiting = [];
    this.taken(this.backlog);
  }

  private write(): void {
    if (this.writing || this.credits === 0 || this.waiting.length === 0) return;
    const batch = this.waiting.splice(0, this.credits);
    const data = Buffer.concat(batch);
    this.credits -= batch.length;
    this.writing = true;
    this.socket.write(data, () => {
      this.writing = false;
      this.taken(Math.min(data.length, this.backlog));
      this.write();
    });
  }

  private taken(bytes: number): void {
    this.backlog -= bytes;
    if (this.backlog <= HIGH_WATER_BYTES) this.onReady.splice(0).forEach((resolve) => resolve());
  }
}
