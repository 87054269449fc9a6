// Implements `performance.now` and `Date.now`.
import { nanoseconds, wallClock } from "./primitives";

export class BootClock {
  static now(): f64 {
    return <f64>nanoseconds() / 1e6;
  }
}

export class WallClock {
  static now(): f64 {
    return <f64>wallClock();
  }
}
