// The runtime that is compiled into every program: process start-up, and hooks for the standard
// library.
import { cycles, fail } from "./primitives";

/** True once this process has seeded `Math.random` for itself. */
export let isRandomSeeded = false;

/** The first function of an activated process. */
export function __runBody(body: usize, arg: u32): void {
  // Empty the shadow stack. It was copied from the parent, whose calls never return in this
  // process.
  __stack_pointer = __heap_base;
  isRandomSeeded = false;
  changetype<(arg: u32) => void>(body)(arg);
}

/**
 * Implements `assert` and `throw`. It uses neither the heap nor the shadow stack, because either
 * may be exhausted.
 */
export function abortProcess(
  message: string | null,
  file: string | null,
  line: u32,
  _column: u32,
): void {
  if (__stack_pointer < __data_end) fail(changetype<usize>("stack overflow"), 0, 0);
  fail(changetype<usize>(message), changetype<usize>(file), line);
}

/** Seeds `Math.random`. */
export function randomSeed(): f64 {
  isRandomSeeded = true;
  return reinterpret<f64>(cycles());
}
