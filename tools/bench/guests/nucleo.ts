// The benchmark's program for this kernel. Like the other guests, it reads "COMMAND COUNT" lines
// and answers each with "= CYCLES".
import {
  MAX_PAYLOAD,
  activate,
  cycles,
  delay,
  readLine,
  receive,
  receiveMessage,
  semInit,
  semSignal,
  semWait,
  shared,
} from "nucleo";
import { checksum, matrix, objects, sieve, words } from "./workloads";

const COMMANDS =
  "receive pair trip crowd wake message children checksum sieve objects matrix words".split(" ");
const WORKLOADS = [checksum, sieve, objects, matrix, words];
const PRIORITY: u32 = 1023;
const src = memory.data(4, 4);
const len = memory.data(8, 8);
const buffer = memory.data(MAX_PAYLOAD, 8);
const ping = semInit(0);
const pong = semInit(0);
const spare = semInit(0);
let sequence: u32 = 0;

function receiveMany(count: u32): void {
  for (let expected = sequence, end = sequence + count; expected != end; expected++) {
    store<u64>(len, MAX_PAYLOAD);
    assert(
      receive(src, buffer, len) && load<u32>(buffer) == expected,
      "a message is out of sequence",
    );
  }
  sequence += count;
}

/** Receives as the README's example does. */
function receiveMessages(count: u32): void {
  for (; count > 0; count--) {
    const message = receiveMessage();
    assert(load<u32>(message.payload.dataStart) == sequence++, "a message is out of sequence");
  }
}

function children(count: u32): void {
  for (; count > 0; count--) {
    assert(activate((_: u32): void => semSignal(spare), 0, PRIORITY) > 0);
    semWait(spare);
  }
}

function pairs(count: u32, semaphore: i32): void {
  for (; count > 0; count--) {
    semSignal(semaphore);
    semWait(semaphore);
  }
}

function trips(count: u32, there: i32, back: i32): void {
  for (; count > 0; count--) {
    semSignal(there);
    semWait(back);
  }
}

function partner(_: u32): void {
  const there = ping;
  const back = pong;
  while (true) {
    semWait(there);
    semSignal(back);
  }
}

/**
 * Starts background processes at different priorities. Half wait on the round trip's semaphore, and
 * half are ready.
 */
function crowd(count: u32): void {
  for (let index: u32 = 1; index <= count / 2; index++)
    assert(activate((_: u32): void => semWait(ping), 0, index) > 0);
  delay(2);
  for (let index: u32 = 1; index <= count / 2; index++) assert(activate(spin, 0, index) > 0);
}

function spin(_: u32): void {
  while (true) cycles();
}

/**
 * Runs only while the receiver sleeps, and keeps storing the time at `stamp`. The receiver sets the
 * next word to say that it has woken.
 */
function stamper(stamp: u32): void {
  while (true) {
    store<u64>(stamp + 8, 0);
    console.log("asleep");
    do store<u64>(stamp, cycles());
    while (load<u64>(stamp + 8) == 0);
  }
}

function wakeUps(count: u32): void {
  const stamp = <u32>shared(16);
  activate(stamper, stamp, 1);
  for (; count > 0; count--) {
    receiveMany(1);
    const elapsed = cycles() - load<u64>(stamp);
    store<u64>(stamp + 8, 1);
    console.log(`= ${elapsed}`);
  }
}

export function main(): void {
  activate(partner, 0, PRIORITY);
  console.log("ready");
  while (true) {
    const line = readLine().split(" ");
    const command = COMMANDS.indexOf(line[0]);
    const count = u32.parse(line[1]);
    let result: u32 = 0;
    const start = cycles();
    if (command == 0) receiveMany(count);
    else if (command == 1) pairs(count, spare);
    else if (command == 2) trips(count, ping, pong);
    else if (command == 3) crowd(count);
    else if (command == 4) wakeUps(count);
    else if (command == 5) receiveMessages(count);
    else if (command == 6) children(count);
    else result = WORKLOADS[command - 7](count);
    const elapsed = cycles() - start;
    console.log(`result ${result}\n= ${elapsed}`);
  }
}
