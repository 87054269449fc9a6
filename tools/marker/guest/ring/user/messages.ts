// Generates the messages of a check. They are numbered from 1, and a message's number decides its
// sender and its bytes.
import { MAX_PAYLOAD, address } from "nucleo";
import { Table } from "nucleo/abi/table";

/** Only this many of the latest messages are remembered. */
const REMEMBERED: u32 = 1024;
/** A message's image is its sender, its receiver and then its payload. */
export const PAYLOAD_START: u32 = 8;
export const IMAGE_SIZE: u32 = PAYLOAD_START + MAX_PAYLOAD;

@unmanaged
class Facts {
  size: u32;
  sender: u32;
  /** The payload's first 4 bytes, unless it is negative. */
  lead: i64;
  /** Once it has arrived: how many messages the card had stored before it. */
  place: u32;
  isDelivered: bool;
  /** True if it arrived when there was no room, so that a driver may lose it. */
  isSpare: bool;
  /** True if it shared its interrupt with other messages. */
  isInBatch: bool;
}

const facts = changetype<Table<Facts>>(memory.data(REMEMBERED * offsetof<Facts>(), 8));
const PATTERNS: u32 = 251;
const pattern = memory.data(MAX_PAYLOAD + PATTERNS, 8);
const image = memory.data(IMAGE_SIZE + 8, 8);
let imaged: u32 = 0;
const ownAddress = address();
export let latest: u32 = 0;

// The pattern has no 0xee or 0xdd, which mark unwritten bytes and freed buffers.
for (let index: u32 = 0, state: u32 = 1; index < MAX_PAYLOAD + PATTERNS; index++) {
  state = state * 1103515245 + 12345;
  store<u8>(pattern + index, (state >> 16) % 220);
}

export function factsOf(number: u32): Facts {
  return facts[number % REMEMBERED];
}

/** Makes a message. A negative argument chooses the default. Default sizes go from 21 to 60. */
export function newMessage(size: i32 = -1, lead: i64 = -1, sender: i64 = -1): u32 {
  const its = factsOf(++latest);
  its.size = size < 0 ? 21 + ((latest - 1) % 40) : size;
  its.sender = sender < 0 ? (latest == 1 ? 0 : 0x9e000000) + 1000 + latest : <u32>sender;
  its.lead = lead;
  its.isDelivered = false;
  return latest;
}

/** The size of its payload. */
export function sizeOf(number: u32): u32 {
  return factsOf(number).size;
}

export function senderOf(number: u32): u32 {
  return factsOf(number).sender;
}

export function leadOf(number: u32): i64 {
  return factsOf(number).lead;
}

/** The address of the message's image, which is valid until the next call. */
export function imageOf(number: u32): usize {
  if (number == imaged) return image;
  imaged = number;
  store<u32>(image, senderOf(number));
  store<u32>(image, ownAddress, 4);
  memory.copy(image + PAYLOAD_START, pattern + ((number * 37) % PATTERNS), sizeOf(number));
  if (leadOf(number) >= 0) store<u32>(image + PAYLOAD_START, <u32>leadOf(number));
  return image;
}

/** The offset of the first byte at which two ranges differ, or else their size. */
export function firstDifference(a: usize, b: usize, size: u32): u32 {
  let at: u32 = 0;
  while (at + 8 <= size && load<u64>(a + at) == load<u64>(b + at)) at += 8;
  while (at < size && load<u8>(a + at) == load<u8>(b + at)) at++;
  return at;
}
