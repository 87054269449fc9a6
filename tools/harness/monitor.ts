import type { Duplex } from "node:stream";
import { eachLine } from "./feed.js";

interface Reply {
  return?: unknown;
  error?: { desc: string };
  event?: string;
  data?: { action?: string };
}

/** The events with which QEMU tells that the machine has stopped, or runs again. */
const CHANGES_OF_STATE = ["STOP", "RESUME", "SUSPEND", "WAKEUP"];
/** These tell the state themselves, which gdb may have changed again before we could ask. */
const CAUSES: Record<string, string> = {
  "GUEST_PANICKED pause": "guest-panicked",
  "WATCHDOG pause": "watchdog",
  "BLOCK_IO_ERROR stop": "io-error",
};

/** A client of QEMU's machine protocol, QMP. */
export class Monitor {
  private onReply: ((reply: Reply) => void) | undefined;
  private last: Promise<unknown> = Promise.resolve();
  private onState: ((state: string) => void) | undefined;

  constructor(private readonly socket: Duplex) {
    eachLine(socket, (line) => {
      // A QEMU that is killed may leave half a line.
      const reply = (line.endsWith("}") ? JSON.parse(line) : {}) as Reply;
      if ("return" in reply || reply.error) this.onReply?.(reply);
      const cause = CAUSES[`${reply.event} ${reply.data?.action}`];
      if (cause) this.onState?.(cause);
      else if (this.onState && CHANGES_OF_STATE.includes(reply.event ?? "")) this.askState();
    });
    socket.on("close", () => this.onReply?.({ error: { desc: "QEMU has exited" } }));
    this.execute("qmp_capabilities").catch(() => {});
  }

  /** One command at a time: QEMU 7.2 may never answer one that overlaps another. */
  execute<T = unknown>(command: string, args: object = {}): Promise<T> {
    const reply = this.last.then(() => this.exchange<T>(command, args));
    this.last = reply.catch(() => {});
    return reply;
  }

  private async exchange<T>(command: string, args: object): Promise<T> {
    if (this.socket.destroyed) throw new Error(`${command}: QEMU has exited`);
    this.socket.write(`${JSON.stringify({ execute: command, arguments: args })}\n`);
    const reply = await new Promise<Reply>((resolve) => (this.onReply = resolve));
    if (reply.error) throw new Error(`${command}: ${reply.error.desc}`);
    return reply.return as T;
  }

  /** Calls back with the machine's state, as QEMU names it: now, and after each change. */
  followState(listener: (state: string) => void): void {
    this.onState = listener;
    this.askState();
  }

  private askState(): void {
    this.execute<{ status: string }>("query-status").then(
      ({ status }) => this.onState?.(status),
      () => {},
    );
  }

  /** One round trip; false if QEMU has exited. It answers only once its sockets are listening. */
  answers(): Promise<boolean> {
    return this.execute("query-status").then(
      () => true,
      () => false,
    );
  }
}
