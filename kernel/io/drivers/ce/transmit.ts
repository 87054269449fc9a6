// The driver for the transmit side of the ce card, whose registers are in BAR1 (datasheet §5).
import { inl, outl } from "../../../abi/cpu";
import { HEADER_SIZE } from "../../../abi/network";
import { Table } from "../../../abi/table";
import { physicalAddress } from "../../api/dma";
import { PciFunction } from "../../api/pci";
import {
  Semaphore,
  activateInterruptProcess,
  endInterrupt,
  semInit,
  semSignal,
  semWait,
  semWaitWithin,
  waitForInterrupt,
} from "../../api/services";
import { txFrame } from "../buffers";
import { Frame } from "../frame";
import { Bar1, Descriptor, RING_SIZE, bar1 } from "./registers";

const INTERRUPT_WHEN_SENT: u32 = 1;

const ring = changetype<Table<Descriptor>>(memory.data(RING_SIZE * offsetof<Descriptor>(), 8));
/** The descriptor to fill next. The card never owns it, even when the ring is full. */
let tail: u32 = 0;
/** A sender signals `full`, and waits until the interrupt process signals `room`. */
let full: Semaphore = 0;
let room: Semaphore = 0;
/**
 * True from the signal on `full` until the token in `room` is taken, even if that sender has timed
 * out.
 */
let awaitingRoom = false;

export function startTransmit(card: PciFunction): void {
  full = semInit(0, "transmit ring full");
  room = semInit(0, "room in the transmit ring");
  // The card adds the Ethernet header itself, so the descriptors point at the messages.
  for (let position: u32 = 0; position < RING_SIZE; position++) {
    ring[position].addr = physicalAddress(txFrame(position).message);
  }
  outl(bar1(Bar1.TXRING), physicalAddress(ring));
  activateInterruptProcess(transmitProcess, card.irq);
}

function isFull(): bool {
  return inl(bar1(Bar1.TXHEAD)) == (tail + 1) % RING_SIZE;
}

/** Waits for room in the ring. The transmit interrupt is enabled only while a sender is waiting. */
function transmitProcess(): void {
  while (true) {
    semWait(full);
    // Enable the interrupt before testing, so that a message sent just after the test interrupts.
    outl(bar1(Bar1.CONTROL), INTERRUPT_WHEN_SENT);
    while (isFull()) waitForInterrupt();
    outl(bar1(Bar1.CONTROL), 0);
    endInterrupt();
    semSignal(room);
  }
}

export function takeTxBuffer(ms: u32): Frame | null {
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
