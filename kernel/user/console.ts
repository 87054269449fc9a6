// Our implementations of AssemblyScript's `console` and `trace`.
import { write } from "./primitives";
import "./show";

/** Writes text to the serial port and the screen, with no line end. */
export function print(text: string): void {
  const bytes = String.UTF8.encode(text);
  write(changetype<usize>(bytes), bytes.byteLength);
}

function printLine(text: string): void {
  print(text + "\n");
}

/** Implements `trace`. */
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

/**
 * Every log level goes to the program's output. The compiler joins a call's arguments into one
 * string.
 */
export class Console {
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
