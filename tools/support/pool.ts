// Limits how many asynchronous jobs run at once.
import os from "node:os";

/** Jobs start in the order in which they were submitted. */
export class Pool {
  private readonly waiting: (() => void)[] = [];

  constructor(private free = os.availableParallelism()) {}

  async run<T>(job: () => Promise<T>): Promise<T> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await job();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.free++;
    }
  }
}
