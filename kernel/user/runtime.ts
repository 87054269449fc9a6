// Compiled into every program: how a process starts, and what the standard library calls.
import { cycles, fail, write } from "./primitives";

/** The first function of an activated process. */
export function __runBody(body: usize, arg: u32): void {
  // The copy of the parent's shadow stack describes calls that never return here.
  __stack_pointer = __heap_base;
  changetype<(arg: u32) => void>(body)(arg);
}

/** Behind `assert` and `throw`. It uses neither heap nor shadow stack: either may be exhausted. */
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
  return <f64>cycles();
}

export function printLine(text: string): void {
  const bytes = String.UTF8.encode(text + "\n");
  write(changetype<usize>(bytes), bytes.byteLength);
}

/** Behind `trace`. */
export function printTrace(
  message: string,
  n: i32 = 0,
  a: f64 = 0,
  b: f64 = 0,
  c: f64 = 0,
  d: f64 = 0,
  e: f64 = 0,
): void {
  printLine(
    n > 0 ? `trace: ${message} ${[a, b, c, d, e].slice(0, n).join(", ")}` : `trace: ${message}`,
  );
}

/** Stands in for `console`. Every level goes to the program's output. */
export class Terminal {
  static log(message: string = ""): void {
    printLine(message);
  }

  static debug(message: string = ""): void {
    printLine(message);
  }

  static info(message: string = ""): void {
    printLine(message);
  }

  static warn(message: string = ""): void {
    printLine(message);
  }

  static error(message: string = ""): void {
    printLine(message);
  }

  static assert<T>(condition: T, message: string = ""): void {
    if (!condition) printLine(`Assertion failed: ${message}`);
  }
}
