// Lets the marker control and inspect the card from inside the kernel. Nothing here turns
// interrupts on, and its counters are wasm globals, which a driver's stray stores cannot reach.
import { inl, outl } from "nucleo/abi/cpu";
import { TraceKind } from "nucleo/abi/host";
import { IO_MEMORY_SIZE, USER_DATA_START } from "nucleo/abi/layout";
import { HEADER_SIZE, MAX_PAYLOAD, MESSAGE_SIZE } from "nucleo/abi/network";
import { traceForIo } from "nucleo/abi/system";
import { Table } from "nucleo/abi/table";
import { Bar0, Bar1, Descriptor, RING_SIZE, bar0, bar1 } from "nucleo/io/drivers/ce/registers";
import { ioFrames } from "nucleo/io/api/bus";
import { Message, physicalAddress } from "nucleo/io/api/dma";
import { UserBuffer } from "nucleo/io/api/user_buffer";
import { ownAddress } from "nucleo/io/net/link";
import { ARRIVES_EARLY, CHAINED, EARLY_SENDER, RingFault, UNSENDABLE } from "../protocol";

/** The messages that are to arrive; or, for a driver that sends, copies of those that have left. */
const buffers = memory.data(RING_SIZE * MESSAGE_SIZE, 16);
const staged = changetype<Table<Descriptor>>(memory.data(RING_SIZE * offsetof<Descriptor>(), 8));
let added: u32 = 0;
let removed: u32 = 0;
export let lost: u32 = 0;
export let cameEarly = false;

/** What the driver last wrote to TAIL while the card was on rations, and what the card was told. */
let rationed = false;
let driverTail: u32 = 0;
let rationedTail: u32 = 0;

let driverTxTail: u32 = 0;
export let tailWrites: u32 = 0;

function messageAt(count: u32): Message {
  return changetype<Message>(buffers + (count % RING_SIZE) * MESSAGE_SIZE);
}

/** Where `size` bytes at a physical address are in our memory, or 0 if they are not. */
function locate(physical: u32, size: u32): usize {
  const offset = physical - ioFrames();
  return offset >= USER_DATA_START && offset <= IO_MEMORY_SIZE - size ? offset : 0;
}

function ringAt(physical: u32): Table<Descriptor> | null {
  return changetype<Table<Descriptor> | null>(locate(physical, RING_SIZE * offsetof<Descriptor>()));
}

export function checkPort(port: u16): void {
  const offset = <u32>(<i32>port - (SENDS ? bar1(Bar1.TXHEAD) : bar0(Bar0.HEAD)));
  if (SENDS)
    assert(offset < <u32>Bar1.MARK, "the driver used a port that is not in the card's BAR1");
  else
    assert(
      bar0(Bar0.HEAD) != 0 && offset < 16,
      "the driver used a port that is not in the card's BAR0",
    );
}

export function readForDriver(port: u16): u32 {
  if (SENDS && port == bar1(Bar1.TXTAIL)) return driverTxTail;
  return rationed && port == bar0(Bar0.TAIL) ? driverTail : inl(port);
}

export function writeForDriver(port: u16, value: u32): void {
  if (SENDS && port == bar1(Bar1.TXTAIL) && value < RING_SIZE) {
    tailWrites += u32(value != driverTxTail);
    driverTxTail = value;
    if (TRACE) traceForIo(TraceKind.HeldTail, value);
  } else if (rationed && port == bar0(Bar0.TAIL) && value < RING_SIZE) {
    driverTail = value;
  } else {
    outl(port, value);
    // The kernel learns its address only once `init` has returned.
    if (!SENDS && ownAddress == 0) arriveEarly();
  }
}

function addStaged(src: u32, dst: u32, len: u32): Message {
  if (added == 0) outl(bar1(Bar1.TXRING), physicalAddress(staged));
  const message = messageAt(added);
  message.src = src;
  message.dst = dst;
  message.len = len;
  staged[added % RING_SIZE].addr = physicalAddress(message);
  staged[added++ % RING_SIZE].len = MESSAGE_SIZE;
  return message;
}

/** Makes a message ready to arrive. At most 7 can wait. @primitive */
export function stage(src: u32, msg: usize, len: u32): void {
  UserBuffer.check(msg, len).read(addStaged(src, ownAddress, len).payload, len);
}

/** For `init`. A message that the card does not store is no fault: it came before the driver did. */
function arriveEarly(): void {
  const address = inl(bar1(Bar1.ADDRESS));
  if (!(address & ARRIVES_EARLY) || cameEarly) return;
  addStaged(EARLY_SENDER, address, 0);
  letArrive(1);
  cameEarly = lost == 0;
  lost = 0;
}

function mishaps(): u32 {
  return inl(bar1(Bar1.DROPPED)) + inl(bar1(Bar1.ERRORS));
}

export function letArrive(most: u32): void {
  const count = min(most, added - removed);
  const before = mishaps();
  removed += count;
  outl(bar1(Bar1.TXTAIL), removed % RING_SIZE);
  lost += min(mishaps() - before, count);
}

/** For a driver at rest: this reads HEAD, which would answer an interrupt in its place. */
export function ration(descriptors: u32): void {
  if (!rationed) {
    driverTail = inl(bar0(Bar0.TAIL));
    rationedTail = inl(bar0(Bar0.HEAD));
  }
  rationed = descriptors > 0;
  for (; descriptors > 0 && rationedTail != driverTail; descriptors--)
    rationedTail = (rationedTail + 1) % RING_SIZE;
  outl(bar0(Bar0.TAIL), rationed ? rationedTail : driverTail);
}

/** For a ring with no message in it. */
export function inspectRing(wanted: u32): RingFault {
  const size = wanted & ~CHAINED;
  const physical = inl(bar0(Bar0.RING));
  const ring = ringAt(physical);
  if (physical == 0) return RingFault.RingUnset;
  if (!ring) return RingFault.RingNotPhysical;
  const tail = inl(bar0(Bar0.TAIL));
  for (let at = inl(bar0(Bar0.HEAD)); at != tail; at = (at + 1) % RING_SIZE) {
    const len = wanted & CHAINED ? <u32>(<u16>ring[at].len) : ring[at].len;
    if (locate(ring[at].addr, size) == 0) return RingFault.BufferNotPhysical;
    if (len < size) return RingFault.BufferShort;
    if (len > size && wanted & CHAINED) return RingFault.BufferLong;
  }
  return RingFault.None;
}

export function unsent(): u32 {
  return (driverTxTail - added) % RING_SIZE;
}

/** Keeps a copy of each message as the card reads it. They must be taken before there are 8. */
export function letSend(most: u32): void {
  for (let count = min(most, unsent()); count > 0; count--) {
    const ring = ringAt(inl(bar1(Bar1.TXRING)));
    const original = ring ? locate(ring[added % RING_SIZE].addr, HEADER_SIZE) : 0;
    const copy = messageAt(added++);
    const before = mishaps();
    outl(bar1(Bar1.TXTAIL), added % RING_SIZE);
    copy.len = UNSENDABLE;
    copy.src = original ? changetype<Message>(original).src : 0;
    if (original == 0 || mishaps() != before) continue;
    const size = HEADER_SIZE + min(changetype<Message>(original).len, MAX_PAYLOAD);
    memory.copy(changetype<usize>(copy), original, size);
  }
}

/** Copies out the oldest message that has left; false if there is none. @primitive */
export function takeSent(into: usize): bool {
  if (removed == added) return false;
  const message = messageAt(removed++);
  const size = HEADER_SIZE + (message.len == UNSENDABLE ? 0 : message.len);
  UserBuffer.check(into, size).write(changetype<usize>(message), size);
  return true;
}
