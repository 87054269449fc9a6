// A seeded random generator. For longer runs: FUZZ_SCALE=20 FUZZ_SEED=100 npx vitest run language
// recovery
import { range } from "./guest.js";

export const SCALE = Number(process.env.FUZZ_SCALE ?? 1);
export const SEEDS = range(SCALE).map((index) => Number(process.env.FUZZ_SEED ?? 1) + index);

export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed, 0x9e3779b1) || 1;
  }

  /** A whole number from 0 to `limit` - 1. */
  below(limit: number) {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return Math.floor(((this.state >>> 0) / 2 ** 32) * limit);
  }

  pick<T>(items: readonly T[]) {
    return items[this.below(items.length)];
  }

  /** Calls one of the functions, chosen at random. */
  either<T>(...ways: (() => T)[]) {
    return this.pick(ways)();
  }

  /** Up to `most` items. */
  some<T>(most: number, item: (index: number) => T) {
    return range(this.below(most + 1)).map(item);
  }
}
