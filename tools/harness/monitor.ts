// A client for QMP, QEMU's JSON control protocol.
import type { Duplex } from "node:stream";
import { eachLine } from "./feed.js";

interface Reply {
  return?: unknown;
  error?: { desc: string };
  event?: string;
  data?: { action?: string };
}

/** The events that QEMU sends when the machine stops or resumes. */
const CHANGES_OF_STATE = ["STOP", "RESUME", "SUSPEND", "WAKEUP"];
/**
 * These events identify the state by themselves. Asking afterwards could be too late, because gdb
 * may change the state.
 */
const CAUSES: Record<string, string> = {
  "GUEST_PANICKED pause": "guest-panicked",
  "WATCHDOG pause": "watchdog",
  "BLOCK_IO_ERROR stop": "io-error",
};

export class Monitor {
  private onReply: ((reply: Reply) => void) | undefined;
  private last: Promise<unknown> = Promise.resolve();
  private onState: ((state: string) => void) | undefined;

  constructor(private readonly socket: Duplex) {
    eachLine(socket, (line) => {
      // If QEMU is killed, its last line may be incomplete.
      const reply = (line.endsWith("}") ? JSON.parse(line) : {}) as Reply;
      if ("return" in reply || reply.error) this.onReply?.(reply);
      const cause = CAUSES[`${reply.event} ${reply.data?.action}`];
      if (cause) this.onState?.(cause);
      else if (this.onState && CHANGES_OF_STATE.includes(reply.event ?? "")) this.askState();
    });
    socket.on("close", () => this.onReply?.({ error: { desc: "QEMU has exited" } }));
    this.execute("qmp_capabilities").catch(() => {});
  }

  /**
   * Runs a command. Commands are sent one at a time, because QEMU 7.2 may never answer overlapping
   * ones.
   */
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

  /** Calls `listener` with QEMU's name for the machine's state, now and after each change. */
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

  /**
   * Makes one round trip. Returns false if QEMU has exited. QEMU answers only once all its sockets
   * are listening.
   */
  answers(): Promise<boolean> {
    return this.execute("query-status").then(
      () => true,
      () => false,
    );
  }
}
