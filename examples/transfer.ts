// Stop-and-wait: computer 1 sends a file to computer 2 over a network that loses messages.
//
//   ./nucleo lab examples/transfer.ts examples/transfer.ts --loss 20%
//
// Each block starts with its number, and the receiver answers with that number. The sender
// repeats a block until it is answered. An empty block marks the end.
import { Message, address, receiveWithin, sendMessage, shutdown } from "nucleo";

const SENDER: u32 = 1;
const RECEIVER: u32 = 2;
const FILE_SIZE = 64_000;
/**
 * A block and its number fit in 1488 bytes, the largest payload on a LAN with the usual MTU of
 * 1500.
 */
const BLOCK_SIZE = 1400;
const RETRY_MS = 150;
const MAX_TRIES = 100;
/**
 * The last answer may be lost too, so the receiver waits until the sender has been quiet for this
 * long.
 */
const LINGER_MS = 2000;

function numbered(number: u32, data: Uint8Array): Uint8Array {
  const payload = new Uint8Array(4 + data.length);
  store<u32>(payload.dataStart, number);
  payload.set(data, 4);
  return payload;
}

function numberOf(message: Message): u32 {
  return load<u32>(message.payload.dataStart);
}

function checksum(data: Uint8Array, start: u32 = 0): u32 {
  return data.reduce<u32>((sum: u32, byte: u8): u32 => sum * 31 + byte, start);
}

/** Returns how many tries it took. */
function sendBlock(number: u32, data: Uint8Array): i32 {
  for (let tries = 1; tries <= MAX_TRIES; tries++) {
    sendMessage(RECEIVER, numbered(number, data));
    // Ignore an answer to an earlier block. Repeating this block because of it would double the
    // traffic.
    for (let answer = receiveWithin(RETRY_MS); answer; answer = receiveWithin(RETRY_MS)) {
      if (numberOf(answer) == number) return tries;
    }
  }
  console.log(`block ${number} was never answered`);
  shutdown(1);
  return MAX_TRIES;
}

function sendFile(): void {
  const file = new Uint8Array(FILE_SIZE);
  for (let index = 0; index < FILE_SIZE; index++) file[index] = <u8>((index * 7) % 251);
  let repeats = 0;
  for (let number = 0; ; number++) {
    const block = file.subarray(number * BLOCK_SIZE, (number + 1) * BLOCK_SIZE);
    repeats += sendBlock(number, block) - 1;
    if (block.length == 0) break;
  }
  console.log(`sent ${FILE_SIZE} bytes, checksum ${checksum(file)}, with ${repeats} repeats`);
}

function receiveFile(): void {
  let expected: u32 = 0;
  let size = 0;
  let sum: u32 = 0;
  let complete = false;
  while (true) {
    const block = receiveWithin(LINGER_MS);
    if (!block && complete) break;
    if (!block) continue;
    // If we already have this block, our answer was lost. Answer again, and discard the block.
    sendMessage(SENDER, numbered(numberOf(block), new Uint8Array(0)));
    if (numberOf(block) != expected) continue;
    const data = block.payload.subarray(4);
    expected++;
    size += data.length;
    sum = checksum(data, sum);
    complete = data.length == 0;
  }
  console.log(`received ${size} bytes, checksum ${sum}`);
}

export function main(): void {
  if (address() == SENDER) sendFile();
  else receiveFile();
}
