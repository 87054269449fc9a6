// Implements `Date.parse` for ECMAScript's date time string format. It also accepts a space instead
// of the T, and numbers without leading zeros. A time with no zone is in UTC.
import { afterSpaces, digitAt, signAt } from "./parsing";

const MINUTE = 60_000;

class DateText {
  at: i32;

  constructor(public text: string) {
    this.at = afterSpaces(text);
  }

  refuse(): void {
    throw new RangeError(
      `"${this.text}" is not a date: write it as 2024-02-29 or 2024-02-29T13:05:00Z`,
    );
  }

  skip(word: string): bool {
    const found = this.text.startsWith(word, this.at);
    if (found) this.at += word.length;
    return found;
  }

  sign(): i32 {
    const sign = signAt(this.text, this.at);
    this.at += abs(sign);
    return sign;
  }

  get hasDigit(): bool {
    return digitAt(this.text, this.at) < 10;
  }

  number(least: i32, most: i32, digits: i32 = 2): i32 {
    let value = this.hasDigit ? 0 : -1;
    while (this.hasDigit && digits-- > 0) value = 10 * value + digitAt(this.text, this.at++);
    if (value < least || value > most) this.refuse();
    return value;
  }

  /** The milliseconds since midnight in UTC. */
  time(): i32 {
    let minutes = 60 * this.number(0, 24);
    if (!this.skip(":")) this.refuse();
    minutes += this.number(0, 59);
    let milliseconds = this.skip(":") ? 1000 * this.number(0, 59) : 0;
    if (this.skip(".")) {
      for (let weight = 100; this.hasDigit; weight /= 10)
        milliseconds += weight * this.number(0, 9, 1);
    }
    const zone = this.skip("Z") ? 0 : this.sign();
    if (zone) {
      minutes -= zone * 60 * this.number(0, 23);
      if (this.skip(":") || this.hasDigit) minutes -= zone * this.number(0, 59);
    }
    return minutes * MINUTE + milliseconds;
  }
}

/**
 * Returns milliseconds since 1970. `midnight` gives the time at which a day begins, with months
 * counted from 1.
 */
export function readDate(text: string, midnight: (year: i32, month: i32, day: i32) => i64): i64 {
  const date = new DateText(text.trimEnd());
  const year = (date.sign() || 1) * date.number(0, 999_999, 6);
  const month = date.skip("-") ? date.number(1, 12) : 1;
  const day = date.skip("-") ? date.number(1, 31) : 1;
  const time = date.skip("T") || date.skip(" ") ? date.time() : 0;
  if (!date.skip("Z") && date.at < date.text.length) date.refuse();
  return midnight(year, month, day) + time;
}
