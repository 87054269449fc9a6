// The random numbers for a move's arguments. Each move has its own seed, so that removing one from
// a walk changes no other.

export class Dice {
  constructor(private state: u32) {}

  /** From 0 to `limit`, without that. */
  below(limit: u32): u32 {
    let mixed = (this.state += 0x9e3779b9);
    mixed = (mixed ^ (mixed >> 16)) * 0x21f0aaad;
    mixed = (mixed ^ (mixed >> 15)) * 0x735a2d97;
    return (mixed ^ (mixed >> 15)) % limit;
  }

  seed(state: u32): void {
    this.state = state;
  }
}

export const dice = new Dice(0);

/** From 0 to `limit`, without that. */
export function draw(limit: u32): u32 {
  return dice.below(limit);
}

export function oneOf<T>(items: T[]): T {
  return items[draw(items.length)];
}
