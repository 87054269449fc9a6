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

/** The kernel calls this once, when it has found the card. */
export function init(card: PciFunction): void {
  headPort = card.ioBase(0);
  tailPort = headPort + 4;
  ring[0].addr = physicalAddress(Message.allocate());
  ring[0].len = MESSAGE_SIZE;
  card.enableBusMastering();
  outl(headPort + 8, physicalAddress(ring));
  outl(tailPort, 1);
}

/** A program calls this to get a message. */
export function receive(src: usize, msg: usize, len: usize): bool {
  while (inl(headPort) == 0);
  const message = Message.at(ring[0].addr);
  UserBuffer.check(msg, message.len).write(message.payload, message.len);
  UserBuffer.check(src, 4).writeU32(message.src);
  UserBuffer.check(len, 8).writeU64(message.len);
  return true;
}
