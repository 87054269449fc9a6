// Your driver for the ce card. `nucleo learn` marks it each time you save.
import {
  MESSAGE_SIZE,
  Message,
  PciFunction,
  Semaphore,
  Table,
  UserBuffer,
  activateInterruptProcess,
  inl,
  log,
  outl,
  physicalAddress,
  semInit,
  semSignal,
  semWait,
  waitForInterrupt,
} from "nucleo/driver";

@unmanaged
class Descriptor {
  addr: u32;
  len: u32;
}

const ring = changetype<Table<Descriptor>>(memory.data(8 * 8, 8));
let headPort: u16 = 0;
let tailPort: u16 = 0;
export let toread: u32 = 0;
export let old_head: u32 = 0;
let messages: Semaphore = 0;
let mutex: Semaphore = 0;

/** The kernel calls this once, when it has found the card. */
export function init(card: PciFunction): void {
  headPort = card.ioBase(0);
  tailPort = headPort + 4;
  messages = semInit(0, "messages");
  mutex = semInit(1, "mutex");
  for (let i: u32 = 0; i < 8; i++) {
    ring[i].addr = physicalAddress(Message.allocate());
    ring[i].len = MESSAGE_SIZE;
  }
  card.enableBusMastering();
  outl(headPort + 8, physicalAddress(ring));
  outl(tailPort, 7);
  activateInterruptProcess(interruptProcess, card.irq);
}

function interruptProcess(): void {
  while (true) {
    waitForInterrupt();
    const head = inl(headPort);
    while (old_head != head) {
      old_head = (old_head + 1) % 8;
      semSignal(messages);
    }
  }
}

/** A program calls this to get a message. */
export function receive(src: usize, msg: usize, len: usize): bool {
  const room = UserBuffer.check(len, 8).readU64();
  semWait(messages);
  semWait(mutex);
  const message = Message.at(ring[toread].addr);
  if (message.len > room) {
    semSignal(messages);
    semSignal(mutex);
    return false;
  }
  UserBuffer.check(msg, message.len).write(message.payload, message.len);
  UserBuffer.check(src, 4).writeU32(message.src);
  UserBuffer.check(len, 8).writeU64(message.len);
  outl(tailPort, toread);
  toread = (toread + 1) % 8;
  semSignal(mutex);
  return true;
}
