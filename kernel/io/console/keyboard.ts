// The PS/2 keyboard, with the US layout.
import { inb, outb } from "../../abi/cpu";

export const KEYBOARD_IRQ: u32 = 1;

const DATA_PORT: u16 = 0x60;
const COMMAND_PORT: u16 = 0x64;

enum Status {
  HasByte = 0x01,
  Busy = 0x02,
  FromMouse = 0x20,
  Absent = 0xff,
}

const WRITE_CONFIGURATION: u8 = 0x60;
/** Interrupt for the keyboard, self-test passed, mouse off, translate to scan code set 1. */
const CONFIGURATION: u8 = 0x01 | 0x04 | 0x20 | 0x40;
/** A command for the keyboard itself. UEFI may leave it with scanning disabled. */
const START_SCANNING: u8 = 0xf4;
/** About a tenth of a second. Without a controller, the status port may read as busy for ever. */
const MAX_POLLS = 100_000;

enum Code {
  Enter = 0x1c,
  Control = 0x1d,
  LeftShift = 0x2a,
  Slash = 0x35,
  RightShift = 0x36,
  CapsLock = 0x3a,
  Released = 0x80,
  /**
   * A prefix: the next code means a different key than usual, such as an arrow instead of a keypad
   * digit.
   */
  Extended = 0xe0,
  /** The first of the three codes that the Pause key sends. */
  Pause = 0xe1,
}
const END_OF_INPUT: u8 = 4;

// The character for each scan code, or \0 if the key types nothing. The keypad always types digits.
const PLAIN =
  "\0\x001234567890-=\b\tqwertyuiop[]\n\0asdfghjkl;'`\0\\zxcvbnm,./\0*\0 \0\0\0\0\0\0\0\0\0\0\0\0\x00789-456+1230.\0\0<";
const SHIFTED =
  '\0\0!@#$%^&*()_+\b\tQWERTYUIOP{}\n\0ASDFGHJKL:"~\0|ZXCVBNM<>?\0*\0 \0\0\0\0\0\0\0\0\0\0\0\0\x00789-456+1230.\0\0>';

/** One bit for each modifier key that is held down. */
enum Held {
  LeftShift = 1,
  RightShift = 2,
  LeftControl = 4,
  RightControl = 8,
  CapsLock = 16,
}
let held = 0;
let capsLock = false;
let extended = false;
let codesToSkip = 0;

function writeWhenIdle(port: u16, byte: u8): void {
  for (let polls = 0; polls < MAX_POLLS && inb(COMMAND_PORT) & Status.Busy; polls++);
  outb(port, byte);
}

/** Returns false if the machine has no PS/2 controller. */
export function startKeyboard(): bool {
  if (inb(COMMAND_PORT) == Status.Absent) return false;
  writeWhenIdle(COMMAND_PORT, WRITE_CONFIGURATION);
  writeWhenIdle(DATA_PORT, CONFIGURATION);
  writeWhenIdle(DATA_PORT, START_SCANNING);
  return true;
}

export function keyboardHasByte(): bool {
  return (inb(COMMAND_PORT) & Status.HasByte) != 0;
}

/** Reads one scan code. Returns the character that it types, or 0. */
export function readKey(): u8 {
  const fromMouse = inb(COMMAND_PORT) & Status.FromMouse;
  const code: i32 = inb(DATA_PORT);
  if (fromMouse) return 0;
  if (codesToSkip > 0 || code == Code.Pause) {
    codesToSkip = code == Code.Pause ? 2 : codesToSkip - 1;
    return 0;
  }
  const isExtended = extended;
  extended = code == Code.Extended;
  noteModifier(code & ~Code.Released, code < Code.Released, isExtended);
  if (isExtended) return code == Code.Enter || code == Code.Slash ? <u8>PLAIN.charCodeAt(code) : 0;
  if (code >= PLAIN.length) return 0;

  const plain = PLAIN.charCodeAt(code);
  if (held & (Held.LeftControl | Held.RightControl))
    return plain == "d".charCodeAt(0) ? END_OF_INPUT : 0;
  const shift = (held & (Held.LeftShift | Held.RightShift)) != 0;
  const isLetter = <u32>(plain - "a".charCodeAt(0)) < 26;
  return <u8>(shift != (capsLock && isLetter) ? SHIFTED.charCodeAt(code) : plain);
}

/**
 * Tracks the modifier keys. It ignores the fake extended Shift codes that a keyboard sends around
 * some keys, and the auto-repeat of Caps Lock.
 */
function noteModifier(key: i32, down: bool, isExtended: bool): void {
  let bit = 0;
  if (key == Code.Control) bit = isExtended ? Held.RightControl : Held.LeftControl;
  else if (isExtended) return;
  else if (key == Code.LeftShift) bit = Held.LeftShift;
  else if (key == Code.RightShift) bit = Held.RightShift;
  else if (key == Code.CapsLock) bit = Held.CapsLock;
  if (bit == Held.CapsLock && down && !(held & bit)) capsLock = !capsLock;
  held = down ? held | bit : held & ~bit;
}
