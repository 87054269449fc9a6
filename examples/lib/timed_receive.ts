// `receive` waits forever, and a protocol needs to give up. This builds a time limit out of two
// more processes: one receives into shared memory, one counts ticks, and both signal `changed`.
import {
  MAX_PAYLOAD,
  Message,
  activate,
  delay,
  receive,
  semInit,
  semSignal,
  semWait,
  shared,
} from "nucleo";

@unmanaged
class Mailbox {
  len: u64;
  src: u32;
  full: bool;
  ticks: u32;
}

const mailbox = changetype<Mailbox>(shared(offsetof<Mailbox>()));
const buffer = shared(MAX_PAYLOAD);
const changed = semInit(0);
const emptied = semInit(1);

function listener(_: u32): void {
  const start = changetype<usize>(mailbox);
  while (true) {
    semWait(emptied);
    mailbox.len = MAX_PAYLOAD;
    receive(start + offsetof<Mailbox>("src"), buffer, start + offsetof<Mailbox>("len"));
    mailbox.full = true;
    semSignal(changed);
  }
}

function ticker(_: u32): void {
  while (true) {
    delay(1);
    mailbox.ticks++;
    semSignal(changed);
  }
}

/** Call it once, from `main`. The two processes never end, so finish with `shutdown`. */
export function startTimedReceive(): void {
  activate(listener, 0, 1023);
  activate(ticker, 0, 1023);
}

/** The next message, or null if none comes within so many ticks of 50 ms. */
export function receiveWithin(ticks: u32): Message | null {
  const deadline = mailbox.ticks + ticks;
  while (!mailbox.full && mailbox.ticks < deadline) semWait(changed);
  if (!mailbox.full) return null;

  const message = new Message(mailbox.src, new Uint8Array(<i32>mailbox.len));
  memory.copy(message.payload.dataStart, buffer, message.payload.length);
  mailbox.full = false;
  semSignal(emptied);
  return message;
}
