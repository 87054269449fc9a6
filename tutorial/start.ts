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

/** The kernel calls this once, when it has found the card. */
export function init(card: PciFunction): void {}

/** A program calls this to get a message. */
export function receive(src: usize, msg: usize, len: usize): bool {
  return false;
}
