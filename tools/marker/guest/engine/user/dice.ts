// Seeded random numbers. Each move has its own seed, so removing one from a walk changes no other.

export class Dice {
  static state: u32 = 0;
}

/** A random number from 0 to `limit - 1`. */
export function draw(limit: u32): u32 {
  let mixed = (Dice.state += 0x9e3779b9);
  mixed = (mixed ^ (mixed >> 16)) * 0x21f0aaad;
  mixed = (mixed ^ (mixed >> 15)) * 0x735a2d97;
  return (mixed ^ (mixed >> 15)) % limit;
}

export function oneOf<T>(items: T[]): T {
  return items[draw(items.length)];
}
