// The library that programs import as "nucleo".
import { HEADER_SIZE, MAX_PAYLOAD, MESSAGE_SIZE } from "../abi/network";
import * as primitives from "./primitives";

export { BROADCAST, MAX_PAYLOAD } from "../abi/network";
export { print } from "./console";

/** A message from the network. */
export class Message {
  constructor(
    /** The address of the computer that sent it. */
    public src: u32,
    public payload: Uint8Array,
  ) {}

  /** The payload, decoded as UTF-8. */
  text(): string {
    return String.UTF8.decodeUnsafe(this.payload.dataStart, this.payload.length);
  }
}

/**
 * Waits for a message and copies its payload to `msg`; the oldest comes first.
 * Aborts the caller if a pointer is not inside its memory.
 * @param src Points at a `u32`, which gets the sender's address.
 * @param msg Points at the buffer.
 * @param len Points at a `u64`: the size of the buffer before, of the payload after.
 * @returns False, with nothing changed, if the buffer is too small. The message stays queued.
 */
export function receive(src: usize, msg: usize, len: usize): bool {
  return primitives.receive(src, msg, len);
}

// Each process has its own copy of these buffers and only one thread, so they need no lock.
const scratch = memory.data(MESSAGE_SIZE, 8);
const scratchSrc = memory.data(sizeof<u32>(), 4);
const scratchLen = memory.data(sizeof<u64>(), 8);

/** Waits for a message and returns it. */
export function receiveMessage(): Message {
  store<u64>(scratchLen, MAX_PAYLOAD);
  const delivered = receive(scratchSrc, scratch, scratchLen);
  assert(delivered, "the driver's receive returned false, though the buffer fits any message");
  return newMessage(load<u32>(scratchSrc), scratch, <i32>load<u64>(scratchLen));
}

/** Like `receiveMessage`, but returns null after `ms` milliseconds. With 0, it does not wait. */
export function receiveWithin(ms: u32): Message | null {
  if (!primitives.receiveWithin(ms, scratch)) return null;
  const header = changetype<Header>(scratch);
  return newMessage(header.src, scratch + HEADER_SIZE, header.len);
}

@unmanaged
class Header {
  src: u32;
  dst: u32;
  len: u32;
}

function newMessage(src: u32, bytes: usize, size: i32): Message {
  const buffer = changetype<ArrayBuffer>(__newBuffer(size, idof<ArrayBuffer>(), bytes));
  // This is `Uint8Array.wrap(buffer)` without its checks.
  const payload = __new(offsetof<Uint8Array>(), idof<Uint8Array>());
  store<ArrayBuffer>(payload, buffer, offsetof<Uint8Array>("buffer"));
  store<ArrayBuffer>(payload, buffer, offsetof<Uint8Array>("dataStart"));
  store<i32>(payload, size, offsetof<Uint8Array>("byteLength"));
  return new Message(src, changetype<Uint8Array>(payload));
}

/**
 * Queues `len` bytes at `msg` for the computer `dst`, waiting while the card's ring is full.
 * Aborts the caller if the bytes are not inside its memory.
 * @returns False if `len` is over `MAX_PAYLOAD`.
 */
export function send(dst: u32, msg: usize, len: u64): bool {
  return primitives.send(dst, msg, len);
}

/** Sends `payload` to `dst`. False if it is longer than `MAX_PAYLOAD`. */
export function sendMessage(dst: u32, payload: Uint8Array): bool {
  return send(dst, payload.dataStart, payload.length);
}

/** Sends `text` to `dst` as UTF-8. False if that takes more than `MAX_PAYLOAD` bytes. */
export function sendText(dst: u32, text: string): bool {
  const bytes = String.UTF8.encode(text);
  return send(dst, changetype<usize>(bytes), bytes.byteLength);
}

/** This computer's address. */
export function address(): u32 {
  return primitives.address();
}

/**
 * Starts a process that runs `body(arg)` on a copy of the caller's globals and heap.
 * @param priority From 1 to the caller's own; anything else aborts the caller. Higher runs first.
 * @returns The new process's id, or -1 when processes or memory have run out.
 */
export function activate(body: (arg: u32) => void, arg: u32, priority: u32): i32 {
  return primitives.activate(changetype<usize>(body), arg, priority);
}

/** The caller's id: what `activate` returned for it. */
export function processId(): i32 {
  return primitives.processId();
}

/** Ends the calling process, as returning from its body does. */
export function terminate(): void {
  primitives.terminate();
}

/**
 * Zeroed memory that every process sees at the same address. There are 256 KiB in all.
 * @returns The address, a multiple of 8, or 0 when too little is left.
 */
export function shared(size: usize): usize {
  return primitives.shared(size);
}

/** A new counting semaphore that holds `value` tokens: its id, or -1 when none is left. */
export function semInit(value: u32): i32 {
  return primitives.semInit(value);
}

/** Takes a token, waiting until there is one. A bad id aborts the caller. */
export function semWait(id: i32): void {
  primitives.semWait(id);
}

/** Like `semWait`, but gives up after `ms` milliseconds. Returns true if it took a token. */
export function semWaitWithin(id: i32, ms: u32): bool {
  return primitives.semWaitWithin(id, ms);
}

/** Adds a token. Waiters wake by priority, then in order of arrival. A bad id aborts the caller. */
export function semSignal(id: i32): void {
  primitives.semSignal(id);
}

/** Sleeps until the clock has ticked `ticks` times. It ticks every 50 ms; 0 returns at once. */
export function delay(ticks: u32): void {
  primitives.delay(ticks);
}

/** Sleeps for at least `ms` milliseconds. */
export function sleep(ms: u32): void {
  primitives.sleep(ms);
}

/**
 * Waits for a line from the keyboard or the serial port, echoes it, and returns it without the
 * newline.
 */
export function readLine(): string {
  return readWholeLine(true)!;
}

/**
 * Like `readLine`, but returns null once input has ended: at the end of a pipe, or after Ctrl-D.
 */
export function readLineOrNull(): string | null {
  return readWholeLine(false);
}

function readWholeLine(waitsPastEnd: bool): string | null {
  const NEWLINE = 10;
  let line = new Uint8Array(0);
  do {
    const count = waitsPastEnd
      ? <i32>primitives.read(scratch, MAX_PAYLOAD)
      : primitives.readUnlessEnded(scratch, MAX_PAYLOAD);
    if (count < 0) return line.length > 0 ? String.UTF8.decode(line.buffer) : null;
    const longer = new Uint8Array(line.length + count);
    longer.set(line);
    memory.copy(longer.dataStart + line.length, scratch, count);
    line = longer;
  } while (line[line.length - 1] != NEWLINE);
  return String.UTF8.decodeUnsafe(line.dataStart, line.length - 1);
}

/** The bytes of physical memory that are free. */
export function freeMemory(): u64 {
  return primitives.freeMemory();
}

/** The CPU's time-stamp counter. Under `--icount`, it counts instructions. */
export function cycles(): u64 {
  return primitives.cycles();
}

/** Powers off now, once queued messages have left. `nucleo run` exits with `status`. */
export function shutdown(status: u8): void {
  primitives.shutdown(status);
}
