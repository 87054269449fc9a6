// The queue of messages for every card but ce. Those cards are on a real LAN, where most of what
// arrives is not for us. So our messages are moved here at once, and the other traffic
// never clogs the card's ring.
import { disableInterrupts, enableInterrupts } from "../../abi/cpu";
import { HEADER_SIZE, MAX_PAYLOAD, MESSAGE_SIZE } from "../../abi/network";
import { Message } from "../kit/dma";
import { Semaphore, Time, semInit, semSignal, semWait, semWaitUntil } from "../kit/services";
import { UserBuffer } from "../kit/user_buffer";

/** A message, after the UDP port that it came from. */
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

/** In bytes. An entry is never split: the last may reach beyond, and the next then starts at 0. */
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

/** `taken` is called by each process that has taken a message. */
export function openInbox(taken: (src: u32, port: u16) => void): void {
  mutex = semInit(1, "mutex");
  messages = semInit(0, "messages");
  onTaken = taken;
}

export function hasRoom(len: u32 = MAX_PAYLOAD): bool {
  return used + entrySize(len) <= CAPACITY;
}

function after(place: u32, len: u32): u32 {
  const next = place + entrySize(len);
  return next < CAPACITY ? next : 0;
}

/** False if there is no room. One process at a time may call it. */
export function enqueue(src: u32, port: u16, payload: usize, len: u32): bool {
  if (!hasRoom(len)) return false;
  const entry = changetype<Entry>(entries + end);
  entry.port = port;
  entry.message.src = src;
  entry.message.dst = 0;
  entry.message.len = len;
  memory.copy(entry.message.payload, payload, len);
  end = after(end, len);
  count(entrySize(len), 1);
  semSignal(messages);
  return true;
}

/** Not under the mutex: a reader of low priority that held it would hold up ARP and ping. */
function count(bytes: i32, added: i32): void {
  disableInterrupts();
  used += bytes;
  queued += added;
  enableInterrupts();
}

function oldest(): Entry {
  return changetype<Entry>(entries + first);
}

/** The same contract as the ce driver's, which explains each step. */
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

/** Delivers the header too. False if the deadline comes first. */
export function receiveBy(deadline: Time, into: usize): bool {
  const buffer = UserBuffer.check(into, MESSAGE_SIZE, "the buffer");
  if (!semWaitUntil(messages, deadline)) return false;
  semWait(mutex);
  const message = oldest().message;
  buffer.write(changetype<usize>(message), HEADER_SIZE + message.len);
  finishTaking();
  return true;
}

/** Drops the oldest entry, and lets go of the mutex. */
function finishTaking(): void {
  const src = oldest().message.src;
  const len = oldest().message.len;
  const port = <u16>oldest().port;
  first = after(first, len);
  count(-entrySize(len), -1);
  semSignal(mutex);
  onTaken!(src, port);
}
