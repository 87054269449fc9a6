// Type declarations for editors: the features that our compiler adds to AssemblyScript.

declare namespace console {
  export function log(...values: unknown[]): void;
  export function debug(...values: unknown[]): void;
  export function info(...values: unknown[]): void;
  export function warn(...values: unknown[]): void;
  export function error(...values: unknown[]): void;
}

// The declarations below make `for...of` type-check.
interface IteratorOf<T> {
  next(): { value: T; done?: false } | { value: unknown; done: true };
}
interface Array<T> {
  [Symbol.iterator](): IteratorOf<T>;
}
interface StaticArray<T> {
  [Symbol.iterator](): IteratorOf<T>;
}
interface TypedArray<T> {
  [Symbol.iterator](): IteratorOf<T>;
}
