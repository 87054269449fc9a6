// The private LAN of `nucleo lab`: a switch that forwards each message by its destination address,
// and can lose or delay it.
import { hash } from "../support/cache.js";
import type { Cable } from "./cable.js";
import { decodeFrame, isFor } from "./frames.js";

/**
 * The most that the switch buffers for a machine that is not reading. Further frames for that
 * machine are lost.
 */
export const MAX_BACKLOG_BYTES = 128 * 1024 * 1024;

export interface LanConditions {
  /** The chance, from 0 to 1, that a frame is lost on its way to a machine. */
  loss?: number;
  /**
   * The delay of each frame in milliseconds, or a minimum and a maximum. With a range, frames can
   * be reordered.
   */
  delay?: number | [number, number];
  /**
   * With the same seed, the nth frame from one machine to another is always lost or delayed in the
   * same way.
   */
  seed?: number;
}

type Port = Pick<Cable, "send" | "backlog">;

export class Lan {
  /** The number of frames lost because of `loss`. */
  lost = 0;
  private readonly ports = new Map<number, Port>();
  private readonly framesOnLink = new Map<string, number>();

  constructor(
    private readonly conditions: LanConditions = {},
    private readonly onOverflow: (address: number) => void = () => {},
  ) {}

  plug(address: number, port: Port): void {
    this.ports.set(address, port);
  }

  /** Forwards a frame that a machine has sent. As on Ethernet, the sender does not receive it. */
  carry(sender: number, frame: Buffer): void {
    const message = decodeFrame(frame);
    for (const [address, port] of this.ports) {
      if (!message || address === sender || !isFor(address, message)) continue;
      const deliver = (): void =>
        port.backlog > MAX_BACKLOG_BYTES ? this.onOverflow(address) : port.send(frame);
      const delay = this.delayOrLoss(`${sender}>${address}`);
      if (delay === "lost") this.lost++;
      else if (delay > 0) setTimeout(deliver, delay).unref();
      else deliver();
    }
  }

  private delayOrLoss(link: string): number | "lost" {
    const { loss = 0, delay = 0, seed = 1 } = this.conditions;
    const [least, most] = typeof delay === "number" ? [delay, delay] : delay;
    if (loss === 0 && least === most) return least;
    const count = this.framesOnLink.get(link) ?? 0;
    this.framesOnLink.set(link, count + 1);
    const digits = hash(`${seed} ${link} ${count}`);
    const random = (start: number): number =>
      parseInt(digits.slice(start, start + 8), 16) / 2 ** 32;
    return random(0) < loss ? "lost" : least + random(8) * (most - least);
  }
}
