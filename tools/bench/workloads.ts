// Lists the benchmark's ordinary workloads, with the result that a guest must calculate for each.
export const WORKLOAD_SIZE = 100_000;

const sumOver = (count: number, term: (index: number, sum: number) => number): number =>
  Array.from({ length: count }).reduce<number>((sum, _, index) => term(index, sum) >>> 0, 0);

function isPrime(number: number): boolean {
  for (let factor = 2; factor * factor <= number; factor++) if (number % factor === 0) return false;
  return number > 1;
}

export const WORKLOADS: Record<string, { title: string; result: (size: number) => number }> = {
  checksum: {
    title: "checksum, a byte",
    result: (size) =>
      sumOver(size, (index, sum) => Math.imul(sum, 31) + (((index % 1000) * 7) & 255)),
  },
  sieve: {
    title: "sieve, an element",
    result: (size) => sumOver(size, (number, sum) => sum + Number(isPrime(number))),
  },
  objects: {
    title: "a new small object",
    result: (size) => sumOver(size - 64, (index, sum) => sum + index + 3),
  },
  matrix: {
    title: "floats in nested arrays, a product",
    result: (size) => Math.floor((size / 10_000) * (4950 * 0.25) * (4950 * 0.5)),
  },
  words: {
    title: "a string counted in a map",
    result: (size) => sumOver(size, (index, sum) => sum + Math.floor(index / 500) + 1),
  },
};
