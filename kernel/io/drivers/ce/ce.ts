// The driver for the receive side of the ce card. Section numbers refer to docs/datasheet.md.
//
// Four positions move round the ring, always in this order:
//
//     toread  ....>  old_head  ....>  HEAD  ....>  TAIL
//         counted in       arrived, not      empty buffers
//         `messages`       yet counted       that the card owns
import {
  HEADER_SIZE,
  MESSAGE_SIZE,
  Message,
  NEVER,
  PciFunction,
  ProcessId,
  Semaphore,
  Table,
  Time,
  UserBuffer,
  activateInterruptProcess,
  inl,
  log,
  outl,
  physicalAddress,
  semInit,
  semSignal,
  semTryWait,
  semWait,
  semWaitUntil,
  setMuted,
  waitForInterrupt,
} from "nucleo/driver";

/** A buffer descriptor, as the card reads it (§3). */
@unmanaged
export class slot {
  /** The physical address of the buffer. */
  addr: u32;
  /** Its size in bytes. */
  len: u32;
}

export const DIM_RING: u32 = 8;

@unmanaged
export class des_ce {
  /** The ports of the three registers (§2). */
  iHEAD: u16;
  iTAIL: u16;
  iRING: u16;
  /** Lets one process at a time work on the ring. */
  mutex: Semaphore;
  /** One token for each message that has arrived and that no receiver has claimed. */
  messages: Semaphore;
  /** The ring of descriptors. */
  s: Table<slot>;
  /** The position of the oldest unread message. */
  toread: u32;
  /** What HEAD held when it was last read. */
  old_head: u32;
}

export const net = changetype<des_ce>(memory.data(offsetof<des_ce>(), 4));
net.s = changetype<Table<slot>>(memory.data(DIM_RING * offsetof<slot>(), 8));

let handler: ProcessId = 0;
/** The number of receivers that are waiting for a message. Protected by `mutex`. */
let sleepers: u32 = 0;

/** Runs once, before any user process. */
export function init(card: PciFunction): void {
  const base = card.ioBase(0);
  net.iHEAD = base;
  net.iTAIL = base + 4;
  net.iRING = base + 8;
  net.mutex = semInit(1, "mutex");
  net.messages = semInit(0, "messages");

  for (let position: u32 = 0; position < DIM_RING; position++) {
    net.s[position].addr = physicalAddress(Message.allocate());
    net.s[position].len = MESSAGE_SIZE;
  }
  handler = activateInterruptProcess(interruptProcess, card.irq);
  card.enableBusMastering();
  outl(net.iRING, physicalAddress(net.s));
  // HEAD = TAIL means "no buffers", so the card can own all the buffers but one (§3).
  outl(net.iTAIL, DIM_RING - 1);
}

/** The process that the card's interrupt wakes. */
function interruptProcess(): void {
  while (true) {
    waitForInterrupt();
    semWait(net.mutex);
    countArrivals();
    // If no receiver is waiting, further interrupts are not needed: `receive` reads HEAD itself.
    if (sleepers == 0) setMuted(handler, true);
    semSignal(net.mutex);
  }
}

/**
 * The `receive` primitive. Its arguments point into the caller's memory: at a u32, a buffer and a
 * u64.
 */
export function receive(src: usize, msg: usize, len: usize): bool {
  // Check the pointers first, so that an aborted caller holds no mutex and takes no message. Read
  // `*len` only once: if it is in shared memory, another process could change it after the check.
  const length = UserBuffer.check(len, sizeof<u64>(), "len");
  const capacity = length.readU64();
  const buffer = UserBuffer.check(msg, capacity, "msg");
  const sender = UserBuffer.check(src, sizeof<u32>(), "src");

  semWait(net.mutex);
  const message = claimMessage(NEVER)!;
  const size = message.len;
  const fits = size <= capacity;
  if (fits) {
    buffer.write(message.payload, size);
    sender.writeU32(message.src);
    length.writeU64(size);
    returnBufferToCard();
  } else {
    // The message stays in the ring, so put its token back for the next receiver.
    semSignal(net.messages);
  }
  semSignal(net.mutex);
  return fits;
}

/**
 * Implements `receiveWithin`, which is not part of the exam. It copies the message's header too.
 */
export function receiveBy(deadline: Time, buffer: UserBuffer): bool {
  semWait(net.mutex);
  const message = claimMessage(deadline);
  if (message) {
    buffer.write(changetype<usize>(message), HEADER_SIZE + message.len);
    returnBufferToCard();
  }
  semSignal(net.mutex);
  return message != null;
}

// The functions below must be called with `mutex` held.

/**
 * Adds a token for each new message. Reading HEAD also acknowledges the interrupt (§4). One
 * interrupt may cover several messages.
 */
function countArrivals(): void {
  const head = inl(net.iHEAD);
  while (net.old_head != head) {
    net.old_head = (net.old_head + 1) % DIM_RING;
    semSignal(net.messages);
  }
}

/**
 * Takes a token from `messages` and returns the oldest message, or null if the deadline passes
 * first.
 */
function claimMessage(deadline: Time): Message | null {
  while (true) {
    if (net.toread == net.old_head) countArrivals();
    if (!semTryWait(net.messages) && !sleepUntilMessage(deadline)) return null;

    const descriptor = net.s[net.toread];
    const message = Message.at(descriptor.addr);
    // The card truncates a message that does not fit without changing its header (§3), so check
    // `len`.
    if (<u64>message.len + HEADER_SIZE <= descriptor.len) return message;
    log("ce: discarded a message that claims %d bytes, more than its buffer holds", message.len);
    returnBufferToCard();
  }
}

/**
 * Waits for a token without holding the mutex. Returns false if the deadline passes first.
 *
 * No wake-up can be lost here. A message that arrived after we read HEAD keeps the interrupt line
 * high, so it interrupts as soon as the handler is unmuted. The handler stays unmuted while any
 * receiver sleeps. If the handler signals before we wait, the semaphore keeps the token.
 */
function sleepUntilMessage(deadline: Time): bool {
  sleepers++;
  setMuted(handler, false);
  semSignal(net.mutex);
  const woken = semWaitUntil(net.messages, deadline);
  semWait(net.mutex);
  sleepers--;
  return woken;
}

/** Moves TAIL to the buffer that was just read. That gives the previous buffer to the card. */
function returnBufferToCard(): void {
  const position = net.toread;
  net.toread = (position + 1) % DIM_RING;
  outl(net.iTAIL, position);
}
