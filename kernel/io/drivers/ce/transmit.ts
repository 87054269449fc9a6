// The driver for the sending half of the ce card: the registers behind BAR1 (datasheet §5).
import { inl, outl } from "../../../abi/cpu";
import { HEADER_SIZE } from "../../../abi/network";
import { Table } from "../../../abi/table";
import { physicalAddress } from "../../kit/dma";
import { PciFunction } from "../../kit/pci";
import {
  Semaphore,
  activateInterruptProcess,
  endInterrupt,
  semInit,
  semSignal,
  semWait,
  semWaitWithin,
  waitForInterrupt,
} from "../../kit/services";
import { txFrame } from "../buffers";
import { Frame } from "../frame";
import { Bar1, Descriptor, RING_SIZE, bar1 } from "./registers";

const INTERRUPT_WHEN_SENT: u32 = 1;

const ring = changetype<Table<Descriptor>>(memory.data(RING_SIZE * offsetof<Descriptor>(), 8));
/** The descriptor to fill next. It is never the card's, even when the ring is full. */
let tail: u32 = 0;
/** A sender signals `full`, and waits until the interrupt process signals `room`. */
let full: Semaphore = 0;
let room: Semaphore = 0;
/** True between the two, even if that sender has given up. */
let awaitingRoom = false;

export function startTransmit(card: PciFunction): void {
  full = semInit(0, "transmit ring full");
  room = semInit(0, "room in the transmit ring");
  // The card makes the frame's header itself, so it is given only the message.
  for (let position: u32 = 0; position < RING_SIZE; position++) {
    ring[position].addr = physicalAddress(txFrame(position).message);
  }
  outl(bar1(Bar1.TXRING), physicalAddress(ring));
  activateInterruptProcess(transmitProcess, card.irq);
}

function isFull(): bool {
  return inl(bar1(Bar1.TXHEAD)) == (tail + 1) % RING_SIZE;
}

/** The transmit interrupt is on only while a sender needs it. */
function transmitProcess(): void {
  while (true) {
    semWait(full);
    // Enabled before the test, so that a message sent after the test does interrupt.
    outl(bar1(Bar1.CONTROL), INTERRUPT_WHEN_SENT);
    while (isFull()) waitForInterrupt();
    outl(bar1(Bar1.CONTROL), 0);
    endInterrupt();
    semSignal(room);
  }
}

export function emptyFrame(ms: u32): Frame | null {
  if (!awaitingRoom && isFull()) {
    awaitingRoom = true;
    semSignal(full);
  }
  if (awaitingRoom) awaitingRoom = !semWaitWithin(room, ms);
  return awaitingRoom ? null : txFrame(tail);
}

export function transmit(_size: u32): void {
  ring[tail].len = HEADER_SIZE + txFrame(tail).message.len;
  tail = (tail + 1) % RING_SIZE;
  outl(bar1(Bar1.TXTAIL), tail);
}

export function isSending(): bool {
  return inl(bar1(Bar1.TXHEAD)) != inl(bar1(Bar1.TXTAIL));
}
