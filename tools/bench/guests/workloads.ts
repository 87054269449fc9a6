// The benchmark's ordinary workloads, written with no tuning. bare/workloads.h has the same in C,
// and both must give the results in ../workloads.ts.

class Point {
  constructor(
    public x: u32,
    public y: u32,
  ) {}
}

export function checksum(size: i32): u32 {
  const data = new Uint8Array(1000);
  for (let index = 0; index < data.length; index++) data[index] = <u8>(index * 7);
  let sum: u32 = 0;
  for (let done = 0; done < size; done += data.length) {
    for (let index = 0; index < data.length; index++) sum = sum * 31 + data[index];
  }
  return sum;
}

export function sieve(size: i32): u32 {
  const composite = new Array<bool>(size);
  let primes = 0;
  for (let number = 2; number < size; number++) {
    if (composite[number]) continue;
    primes++;
    for (let multiple = 2 * number; multiple < size; multiple += number) composite[multiple] = true;
  }
  return primes;
}

export function objects(count: i32): u32 {
  const kept = new Array<Point | null>(64);
  let sum: u32 = 0;
  for (let index = 0; index < count; index++) {
    const old = kept[index & 63];
    if (old) sum += old.x + old.y;
    kept[index & 63] = new Point(index, 3);
  }
  return sum;
}

/** Repeatedly multiplies a vector by a matrix of 100 × 100 floats. */
export function matrix(products: i32): u32 {
  const rows = new Array<f64[]>();
  const vector = new Array<f64>();
  for (let row = 0; row < 100; row++) {
    vector.push(row * 0.5);
    rows.push(new Array<f64>(100).fill(row * 0.25));
  }
  let sum: f64 = 0;
  for (let done = 0; done < products; done += 100 * 100) {
    for (let row = 0; row < 100; row++)
      for (let column = 0; column < 100; column++) sum += rows[row][column] * vector[column];
  }
  return <u32>sum;
}

/** Counts numbers by their text, in a map of 500 keys. */
export function words(count: i32): u32 {
  const seen = new Map<string, u32>();
  let sum: u32 = 0;
  for (let index = 0; index < count; index++) {
    const word = ((index * 7) % 500).toString();
    const times = seen.has(word) ? seen.get(word) + 1 : 1;
    seen.set(word, times);
    sum += times;
  }
  return sum;
}
