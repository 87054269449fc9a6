// Helpers for waiting on what a machine produces: a queue of items, and a stream split into lines.
import type { Readable } from "node:stream";

/** A sequence of items that one reader can wait for in order. */
export class Feed<T> {
  readonly items: T[] = [];
  private position = 0;
  private ended = false;
  private wakers: (() => void)[] = [];

  push(item: T): void {
    this.items.push(item);
    this.wake();
  }

  end(): void {
    this.ended = true;
    this.wake();
  }

  /**
   * Waits for the next item that passes the test, skipping others. Returns undefined if the feed
   * ends first.
   */
  async next(test: (item: T) => boolean = () => true): Promise<T | undefined> {
    for (;;) {
      while (this.position < this.items.length) {
        const item = this.items[this.position++] as T;
        if (test(item)) return item;
      }
      if (this.ended) return undefined;
      await new Promise<void>((resolve) => this.wakers.push(resolve));
    }
  }

  private wake(): void {
    this.wakers.splice(0).forEach((resolve) => resolve());
  }
}

/** Calls `onLine` for each line of a stream, including a last line that has no newline. */
export function eachLine(
  stream: Readable,
  onLine: (line: string) => void,
  onEnd = (): void => {},
): void {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  let rest = "";
  stream.on("data", (data: Buffer) => {
    const lines = decoder.decode(data, { stream: true }).split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    for (const line of lines) onLine(line.replace(/\r$/, ""));
  });
  // If QEMU exits with unread data, the socket is reset. Treat that as a normal end.
  const finish = (): void => {
    stream.off("end", finish).off("close", finish);
    if (rest) onLine(rest);
    onEnd();
  };
  stream
    .on("error", () => {})
    .on("end", finish)
    .on("close", finish);
}
