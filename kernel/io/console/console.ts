// The primitives behind `console.log` and `readLine`.
import { Table } from "../../abi/table";
import { waitForInput, takeInputByte } from "./input";
import { Semaphore, log, semInit, semSignal, semWait, writeConsole } from "../api/services";
import { UserBuffer } from "../api/user_buffer";

enum Key {
  EndOfInput = 4,
  Backspace = 8,
  Tab = 9,
  Newline = 10,
  Return = 13,
  Space = 32,
  Delete = 127,
}

const CHUNK_SIZE: u32 = 256;
const LINE_SIZE: u32 = 4096;

/** Keeps the lines of different processes from being mixed. Protects `chunk`. */
let writeMutex: Semaphore = 0;
const chunk = changetype<Table<u8>>(memory.data(CHUNK_SIZE));
/** Gives each input line to one reader. Protects the variables below. */
let readMutex: Semaphore = 0;
const line = changetype<Table<u8>>(memory.data(LINE_SIZE));
let previousKey: u8 = 0;
/** True if Ctrl-D was typed at the start of a line, and no line has been read since. */
let ended = false;
let endWasLogged = false;

export function initConsole(): void {
  writeMutex = semInit(1, "console output");
  readMutex = semInit(1, "console input");
}

/** @primitive */
export function write(text: usize, size: u32): void {
  const buffer = UserBuffer.check(text, size, "the text");
  semWait(writeMutex);
  for (let done: u32 = 0; done < size;) {
    const count = min(size - done, CHUNK_SIZE);
    buffer.read(changetype<usize>(chunk), count, done);
    for (let index: u32 = 0; index < count; index++) writeConsole(chunk[index]);
    done += count;
  }
  semSignal(writeMutex);
}

/** Reads up to and including a newline, or until the buffer is full. Returns the bytes read. @primitive */
export function read(text: usize, size: u32): u32 {
  let count: i32;
  while ((count = readUnlessEnded(text, size)) < 0) {
    if (!endWasLogged)
      log("input has ended, but readLine waits for more; readLineOrNull would return null");
    endWasLogged = true;
    // Wait without the mutex, so that other readers can still find out that input has ended.
    waitForInput();
    ended = false;
  }
  return count;
}

/** Like `read`, but returns -1 once input has ended. @primitive */
export function readUnlessEnded(text: usize, size: u32): i32 {
  const buffer = UserBuffer.check(text, size, "the buffer");
  semWait(readMutex);
  let length: u32 = 0;
  while (!ended && length < min(size, LINE_SIZE)) {
    const key = nextKey();
    if (key == Key.EndOfInput) {
      ended = length == 0;
    } else if (key == Key.Backspace || key == Key.Delete) {
      length = erase(length);
    } else if (key >= <u8>Key.Space || key == Key.Tab || key == Key.Newline) {
      line[length++] = key;
      writeConsole(key);
      if (key == Key.Newline) break;
    }
  }
  buffer.write(changetype<usize>(line), length);
  const result = ended && length == 0 ? -1 : <i32>length;
  semSignal(readMutex);
  return result;
}

/** Returns the next key. Terminals end a line with CR, LF or CRLF, and each becomes one LF. */
function nextKey(): u8 {
  let key = takeInputByte();
  if (key == Key.Newline && previousKey == Key.Return) key = takeInputByte();
  previousKey = key;
  return key == Key.Return ? <u8>Key.Newline : key;
}

/** Erases the last character, including all its UTF-8 bytes. Returns the line's new length. */
function erase(length: u32): u32 {
  if (length == 0) return 0;
  writeConsole(<u8>Key.Backspace);
  writeConsole(<u8>Key.Space);
  writeConsole(<u8>Key.Backspace);
  let start = length - 1;
  while (start > 0 && (line[start] & 0xc0) == 0x80) start--;
  return start;
}
