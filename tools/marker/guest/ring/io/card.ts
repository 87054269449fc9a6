// The ce card as the engine's device: it makes messages arrive and leave, and stands between the
// driver and the card's ports. The counters are wasm globals, which stray stores cannot reach.
import * as cpu from "nucleo/abi/cpu";
import { LogEvent, TraceKind } from "nucleo/abi/host";
import { HEADER_SIZE, MAX_PAYLOAD, MESSAGE_SIZE } from "nucleo/abi/network";
import { logForIo, traceForIo } from "nucleo/abi/system";
import { Table } from "nucleo/abi/table";
import { Message, physicalAddress } from "nucleo/io/api/dma";
import { UserBuffer } from "nucleo/io/api/user_buffer";
import { Bar0, Bar1, Descriptor, RING_SIZE, bar0, bar1 } from "nucleo/io/drivers/ce/registers";
import { driver, ownAddress } from "nucleo/io/net/link";
import { Diagnosis, Line, isDriverMemory, mistake } from "../../engine/io/observations";
import { primitive_readPlan } from "../../engine/io/system";
import { DURING_INIT, Probe, Role } from "../../engine/protocol";
import { Card, EARLY_SENDER, RingRole, UNSENDABLE } from "../protocol";
import { inspectCard, inspectDescriptors, inspectStall, onRingWrite, ring } from "./inspection";

export const UNANSWERED = SENDS
  ? "the interrupt process waits again without reading TXHEAD, so interrupts never stop"
  : "the interrupt process waits again without reading HEAD, so interrupts never stop";

/**
 * The staged messages, which arrive when the card sends them to itself. For a driver that sends,
 * these are copies of the packets that have left.
 */
const buffers = memory.data(RING_SIZE * MESSAGE_SIZE, 16);
const staged = changetype<Table<Descriptor>>(memory.data(RING_SIZE * offsetof<Descriptor>(), 8));
let added: u32 = 0;
let removed: u32 = 0;
let dropped: u32 = 0;
let arrivedEarly = false;
let willSend: u32 = 0;

/** The card gets the driver's TXTAIL only when it is to send, and its TAIL only if not limited. */
let driverTail: u32 = 0;
let tailWrites: u32 = 0;
let isLimited = false;

/** The tail register is 4 ports further on, and the ring register 8. */
function headRegister(): u16 {
  return SENDS ? bar1(Bar1.TXHEAD) : bar0(Bar0.HEAD);
}

export function checkPort(port: u16): void {
  const end = SENDS ? bar1(Bar1.MARK) : headRegister() + 16;
  if (headRegister() != 0 && port >= headRegister() && port < end) return;
  const text = "this is not one of the card's ports, which start at card.ioBase(%d)";
  mistake(Role.Setup, Line.current, text, SENDS);
  assert(false, "the driver used a port that is not the card's");
}

export function inl(port: u16): u32 {
  return port == headRegister() + 4 && (SENDS || isLimited) ? driverTail : cpu.inl(port);
}

export function outl(port: u16, value: u32): void {
  // The kernel learns its address only after `init` has returned.
  const isInInit = ownAddress == 0;
  const offset = port - headRegister();
  const ignored = "the card ignores this write, because it has no writable register at offset %d";
  // Clearing HEAD in `init` is needless, but harmless.
  if (offset == 0 ? !isInInit : offset % 4 != 0) mistake("", Line.current, ignored, offset);
  if (offset == 8) onRingWrite(value);
  const isTail = offset == 4;
  if (isTail && value >= RING_SIZE) {
    const text = "the card ignores this write of %d, because its positions go from 0 to 7";
    mistake(isInInit ? RingRole.SevenBuffers : Role.LongRun, Line.current, text, value);
  } else if (isTail) {
    if (Diagnosis.isOn && !isInInit)
      inspectDescriptors(driverTail, value, SENDS ? Role.Setup : RingRole.Recycling, Line.current);
    tailWrites += u32(value != driverTail);
    driverTail = value;
    if (SENDS && TRACE) traceForIo(TraceKind.HeldTail, value);
    if (SENDS || isLimited) return;
  }
  cpu.outl(port, value);
  if (!SENDS && isInInit && !arrivedEarly) arriveEarly();
}

function describe(_queued: u32): void {
  logForIo(LogEvent.Ring, "ring: TXHEAD=%d TXTAIL=%d", added % RING_SIZE, driverTail, 0, 0);
}

/** What the card does at the step of a race. */
export function act(): void {
  if (SENDS) send(willSend);
  else arrive(u32.MAX_VALUE);
}

export function serve(request: i32, argument: u32): u32 {
  if (request == Card.Arrive) arrive(argument);
  if (request == Card.Arrive || request == Card.Dropped) return dropped;
  if (request == Card.Unsent) return (driverTail - added) % RING_SIZE;
  if (request == Card.TailWrites) return tailWrites;
  if (request == Card.Tail) return driverTail;
  if (request == Card.ArrivedEarly) return u32(arrivedEarly);
  if (request == Card.Send) send(argument);
  if (request == Card.WillSend) willSend = argument;
  if (request == Card.Limit) limit(argument);
  if (request == Probe.InspectSetup && SENDS) driver!.describe = describe;
  if (request == Probe.InspectSetup && !arrivedEarly) inspectCard(driverTail);
  if (request == Probe.InspectStall) inspectStall();
  if (request != Card.Inspect) return 0;
  return u32(!inspectDescriptors(cpu.inl(headRegister()), driverTail, "", Line.unknown, argument));
}

function messageAt(count: u32): Message {
  return changetype<Message>(buffers + (count % RING_SIZE) * MESSAGE_SIZE);
}

/** Makes a message ready to arrive. At most 7 can be staged at once. @primitive */
export function stage(src: u32, msg: usize, len: u32): void {
  if (added == 0) cpu.outl(bar1(Bar1.TXRING), physicalAddress(staged));
  const message = messageAt(added);
  message.src = src;
  message.dst = ownAddress || cpu.inl(bar1(Bar1.ADDRESS));
  message.len = len;
  if (len > 0) UserBuffer.check(msg, len).read(message.payload, len);
  staged[added % RING_SIZE].addr = physicalAddress(message);
  staged[added++ % RING_SIZE].len = MESSAGE_SIZE;
}

/** If the card drops this message, the driver was not ready yet, which is not a fault. */
function arriveEarly(): void {
  if (primitive_readPlan(true) != <u32>DURING_INIT.charCodeAt(0)) return;
  stage(EARLY_SENDER, 0, 0);
  arrive(1);
  arrivedEarly = dropped == 0;
  dropped = 0;
}

/** Makes the card transmit up to this position. Returns how many packets it dropped or refused. */
function transmitUpTo(tail: u32): u32 {
  const before = cpu.inl(bar1(Bar1.DROPPED)) + cpu.inl(bar1(Bar1.ERRORS));
  cpu.outl(bar1(Bar1.TXTAIL), tail % RING_SIZE);
  return cpu.inl(bar1(Bar1.DROPPED)) + cpu.inl(bar1(Bar1.ERRORS)) - before;
}

function arrive(most: u32): void {
  const count = min(most, added - removed);
  removed += count;
  dropped += min(transmitUpTo(removed), count);
}

/** The driver must be idle, because reading HEAD here would acknowledge its interrupt. */
function limit(descriptors: u32): void {
  const from = cpu.inl(bar0(isLimited ? Bar0.TAIL : Bar0.HEAD));
  const tail = (from + min(descriptors, (driverTail - from) % RING_SIZE)) % RING_SIZE;
  isLimited = descriptors > 0;
  cpu.outl(bar0(Bar0.TAIL), isLimited ? tail : driverTail);
}

/** Keeps a copy of each packet as the card reads it. The copies must be taken before there are 8. */
function send(most: u32): void {
  for (let count = min(most, serve(Card.Unsent, 0)); count > 0; count--) {
    const address = ring ? ring![added % RING_SIZE].addr : 0;
    const isValid = isDriverMemory(address, HEADER_SIZE);
    const copy = messageAt(added++);
    copy.len = UNSENDABLE;
    copy.src = isValid ? Message.at(address).src : 0;
    if (transmitUpTo(added) > 0 || !isValid) continue;
    const size = HEADER_SIZE + min(Message.at(address).len, MAX_PAYLOAD);
    memory.copy(changetype<usize>(copy), changetype<usize>(Message.at(address)), size);
  }
}

/** Copies the oldest packet that has left to the caller. Returns false if there is none. @primitive */
export function takeSent(into: usize): bool {
  if (removed == added) return false;
  const message = messageAt(removed++);
  const size = HEADER_SIZE + (message.len == UNSENDABLE ? 0 : message.len);
  UserBuffer.check(into, size).write(changetype<usize>(message), size);
  return true;
}
