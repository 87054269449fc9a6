// The queue of received messages, for every card except ce. Those cards are on a real LAN, where
// most frames are not for us. Our messages are copied here at once, so that other traffic never
// fills the card's ring.
import { disableInterrupts, enableInterrupts } from "../../abi/cpu";
import { HEADER_SIZE, MAX_PAYLOAD, MESSAGE_SIZE } from "../../abi/network";
import { Message } from "../api/dma";
import { Semaphore, Time, semInit, semSignal, semWait, semWaitUntil } from "../api/services";
import { UserBuffer } from "../api/user_buffer";

/** A queue entry: the sender's UDP port, followed by the message. */
@unmanaged
class Entry {
  port: u32;

  get message(): Message {
    return changetype<Message>(changetype<usize>(this) + offsetof<Entry>());
  }
}

function entrySize(len: u32): u32 {
  return (offsetof<Entry>() + HEADER_SIZE + len + 7) & ~7;
}

/**
 * The size of the queue in bytes. An entry never wraps: the last one may extend past the end, and
 * the next starts at 0.
 */
export const CAPACITY: u32 = 256 * 1024;
const entries = memory.data(CAPACITY + offsetof<Entry>() + MESSAGE_SIZE + 8, 16);
let first: u32 = 0;
let end: u32 = 0;
export let used: u32 = 0;
export let queued: u32 = 0;

let mutex: Semaphore = 0;
/** One token for each unclaimed message. */
let messages: Semaphore = 0;
let onTaken: ((src: u32, port: u16) => void) | null = null;

/** `taken` is called in the receiving process, each time it takes a message. */
export function openInbox(taken: (src: u32, port: u16) => void): void {
  mutex = semInit(1, "mutex");
  messages = semInit(0, "messages");
  onTaken = taken;
}

export function hasRoom(len: u32 = MAX_PAYLOAD): bool {
  return used + entrySize(len) <= CAPACITY;
}

function offsetAfter(offset: u32, len: u32): u32 {
  const next = offset + entrySize(len);
  return next < CAPACITY ? next : 0;
}

/** Adds a message. Returns false if there is no room. Only one process at a time may call this. */
export function enqueue(src: u32, port: u16, payload: usize, len: u32): bool {
  if (!hasRoom(len)) return false;
  const entry = changetype<Entry>(entries + end);
  entry.port = port;
  entry.message.src = src;
  entry.message.dst = 0;
  entry.message.len = len;
  memory.copy(entry.message.payload, payload, len);
  end = offsetAfter(end, len);
  updateTotals(entrySize(len), 1);
  semSignal(messages);
  return true;
}

/**
 * Updates the totals with interrupts off. With the mutex, a low-priority reader could delay ARP and
 * ping.
 */
function updateTotals(bytes: i32, added: i32): void {
  disableInterrupts();
  used += bytes;
  queued += added;
  enableInterrupts();
}

function oldest(): Entry {
  return changetype<Entry>(entries + first);
}

/** Behaves like `receive` in drivers/ce/ce.ts, where the comments explain each step. */
export function receive(src: usize, msg: usize, len: usize): bool {
  const length = UserBuffer.check(len, sizeof<u64>(), "len");
  const capacity = length.readU64();
  const buffer = UserBuffer.check(msg, capacity, "msg");
  const sender = UserBuffer.check(src, sizeof<u32>(), "src");

  semWait(messages);
  semWait(mutex);
  const message = oldest().message;
  if (message.len > capacity) {
    semSignal(messages);
    semSignal(mutex);
    return false;
  }
  buffer.write(message.payload, message.len);
  sender.writeU32(message.src);
  length.writeU64(message.len);
  finishTaking();
  return true;
}

/** Copies the oldest message, with its header. Returns false if the deadline passes first. */
export function receiveBy(deadline: Time, into: usize): bool {
  const buffer = UserBuffer.check(into, MESSAGE_SIZE, "the buffer");
  if (!semWaitUntil(messages, deadline)) return false;
  semWait(mutex);
  const message = oldest().message;
  buffer.write(changetype<usize>(message), HEADER_SIZE + message.len);
  finishTaking();
  return true;
}

/** Removes the oldest entry, and releases the mutex. */
function finishTaking(): void {
  const src = oldest().message.src;
  const len = oldest().message.len;
  const port = <u16>oldest().port;
  first = offsetAfter(first, len);
  updateTotals(-entrySize(len), -1);
  semSignal(mutex);
  onTaken!(src, port);
}
