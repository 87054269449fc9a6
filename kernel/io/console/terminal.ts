// Filters escape sequences (ECMA-48) out of serial input. A terminal sends them for keys such as
// the arrows, and they must not end up in the line that a program reads.
import { Time, deadlineAfter, now } from "../api/services";

const ESCAPE: u8 = 27;
const SPACE: u8 = 32;
/**
 * A terminal sends a whole sequence at once. A byte that follows Esc later than this is a separate
 * key.
 */
const SEQUENCE_TIMEOUT_MS: u32 = 300;

enum State {
  Text,
  Escaped,
  /** After ESC [, until a final byte. */
  Control,
  /** After ESC O, or the ESC [ [ of Linux's function keys. */
  Shifted,
  LinuxFunctionKey,
}

let state = State.Text;
let deadline: Time = 0;

function isInRange(byte: u8, first: string, last: string = first): bool {
  return <i32>byte >= first.charCodeAt(0) && <i32>byte <= last.charCodeAt(0);
}

/** Takes the next byte from the terminal. Returns the byte to add to the input, or 0. */
export function decodeTerminal(byte: u8): u8 {
  const before = state == State.Escaped && now() > deadline ? State.Text : state;
  state = State.Text;
  if (byte == ESCAPE) {
    state = State.Escaped;
    deadline = deadlineAfter(SEQUENCE_TIMEOUT_MS);
  } else if (before == State.Text || byte < SPACE) {
    return byte;
  } else if (before == State.Escaped) {
    if (isInRange(byte, "[")) state = State.Control;
    else if (isInRange(byte, "O")) state = State.Shifted;
    else return byte; // a key pressed with Alt
  } else if (before == State.Control && isInRange(byte, "[")) {
    state = State.LinuxFunctionKey;
  } else if (isInRange(byte, " ", "?") && !isInRange(byte, "$")) {
    state = before; // a parameter; rxvt ends some keys with $
  } else if (before == State.Shifted && (isInRange(byte, "j", "y") || isInRange(byte, "M"))) {
    return byte - 0x40; // the keypad, in its application mode
  }
  return 0;
}
