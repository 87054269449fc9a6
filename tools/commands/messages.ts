// Implements `--messages`: opens a messages file, and delivers its messages to a card.
import { setTimeout as sleep } from "node:timers/promises";
import type { Cable } from "../net/cable.js";
import { encodeFrame } from "../net/frames.js";
import type { MessagesFile } from "../net/messages_file.js";
import { note } from "../support/progress.js";

export async function openMessages(options: {
  messages?: string;
  address?: number;
}): Promise<MessagesFile | undefined> {
  const { messages, address = 1 } = options;
  if (messages === undefined) return undefined;
  const file = new (await import("../net/messages_file.js")).MessagesFile(messages, address);
  if (file.count === 0) note(`${messages} holds no messages`);
  const others = file.count - file.countForUs;
  if (others > 0)
    note(
      `${others} of the ${file.count} messages are not for address ${address}; the card ignores them`,
    );
  return file;
}

export interface Destination {
  cable: Cable;
  /** Resolves when the driver has given the card buffers. */
  started: Promise<unknown>;
  exited: Promise<unknown>;
  /** True if the card drops messages, so that any sent before its driver starts would be lost. */
  lossy?: boolean;
  onFrame?: (frame: Buffer) => void;
}

/** Resolves when all the messages have been sent, or the machine has ended. */
export async function deliver(messages: MessagesFile, to: Destination): Promise<void> {
  const ended = new AbortController();
  void to.exited.then(() => ended.abort());
  const started = Promise.race([to.started, to.exited]);
  if (to.lossy) await started;
  for (const message of messages) {
    if (message.after) {
      // Do not start a delay during the boot, or the driver would find the messages all at once.
      await started;
      const due = performance.now() + message.after;
      while (!ended.signal.aborted && performance.now() < due)
        await sleep(due - performance.now(), null, { signal: ended.signal }).catch(() => {});
    }
    if (ended.signal.aborted || !to.cable.isConnected) return;
    const frame = encodeFrame(message);
    to.onFrame?.(frame);
    to.cable.send(frame);
    await to.cable.ready();
  }
}
