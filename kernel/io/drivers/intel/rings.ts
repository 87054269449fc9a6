// The receive and transmit descriptor rings, which work the same way on all of Intel's cards.
import { LogEvent } from "../../../abi/host";
import { logForIo } from "../../../abi/system";
import { Table } from "../../../abi/table";
import { physicalAddress } from "../../api/dma";
import { PciFunction } from "../../api/pci";
import { Semaphore, delay, semInit, semSignal, semWaitWithin } from "../../api/services";
import { RX_BUFFERS, TX_BUFFERS, rxBuffer, txFrame } from "../buffers";
import { Driver, InterruptCause } from "../driver";
import { Frame } from "../frame";
import {
  Cause,
  Command,
  Descriptor,
  MTA_WORDS,
  Rctl,
  Register,
  Status,
  Tctl,
  acceptOwnMac,
  linkIsUp,
  read,
  write,
} from "./hardware";

const LINK_WAIT_TICKS: u32 = 120;

const rx = changetype<Table<Descriptor>>(memory.data(RX_BUFFERS * offsetof<Descriptor>(), 16));
const tx = changetype<Table<Descriptor>>(memory.data(TX_BUFFERS * offsetof<Descriptor>(), 16));

let rxNext: u32 = 0;
/** True if the descriptor at `rxNext` continues a frame that was too long for one buffer. */
let midFrame = false;
/** One token for each free transmit descriptor. */
let room: Semaphore = 0;
let txTail: u32 = 0;
/** The oldest descriptor that the card has not reported as sent. */
let txOldest: u32 = 0;

export function useRings(driver: Driver): void {
  driver.takeTxBuffer = takeTxBuffer;
  driver.transmit = transmit;
  driver.acknowledgeInterrupt = acknowledgeInterrupt;
  driver.receiveFrame = receiveFrame;
  driver.enablePromiscuous = enablePromiscuous;
  driver.linkIsUp = linkIsUp;
  driver.isSending = isSending;
  driver.describe = describe;
}

/** Sets up both rings on a card that has just been reset, and waits for its link to come up. */
export function startRings(card: PciFunction, frameGaps: u32, collisionDistance: u32): void {
  for (let word: u32 = 0; word < MTA_WORDS; word++) write(Register.MTA + 4 * word, 0);
  card.enableBusMastering();
  initTransmit(frameGaps, collisionDistance);
  initReceive();
  write(Register.IMS, Cause.Received | Cause.Overrun | Cause.Sent | Cause.LinkChanged);

  for (let ticks: u32 = 0; ticks < LINK_WAIT_TICKS && !linkIsUp(); ticks++) delay(1);
}

function initTransmit(frameGaps: u32, collisionDistance: u32): void {
  room = semInit(TX_BUFFERS - 1, "room in the transmit ring");
  for (let position: u32 = 0; position < TX_BUFFERS; position++) {
    tx[position].addr = physicalAddress(txFrame(position));
  }
  write(Register.TDBAL, physicalAddress(tx));
  write(Register.TDBAH, 0);
  write(Register.TDLEN, TX_BUFFERS * offsetof<Descriptor>());
  write(Register.TDH, 0);
  write(Register.TDT, 0);
  write(Register.TIPG, frameGaps);
  const collisions = Tctl.CollisionThreshold | (collisionDistance << Tctl.CollisionDistanceShift);
  write(Register.TCTL, Tctl.Enable | Tctl.PadShortPackets | collisions);
}

function initReceive(): void {
  for (let position: u32 = 0; position < RX_BUFFERS; position++) {
    rx[position].addr = physicalAddress(rxBuffer(position));
  }
  write(Register.RDBAL, physicalAddress(rx));
  write(Register.RDBAH, 0);
  write(Register.RDLEN, RX_BUFFERS * offsetof<Descriptor>());
  write(Register.RDH, 0);
  write(Register.RDT, RX_BUFFERS - 1);
  acceptOwnMac();
  write(
    Register.RCTL,
    Rctl.Enable | Rctl.Broadcast | Rctl.LongPackets | Rctl.Buffers8K | Rctl.StripCrc,
  );
}

function enablePromiscuous(): void {
  write(Register.RCTL, read(Register.RCTL) | Rctl.AllUnicast | Rctl.AllMulticast);
}

function acknowledgeInterrupt(): InterruptCause {
  // On an 82574, reading the causes does not always clear them. Writing them back does.
  const causes = read(Register.ICR);
  write(Register.ICR, causes);
  while (tx[txOldest].isDone) {
    tx[txOldest].status = 0;
    txOldest = (txOldest + 1) % TX_BUFFERS;
    semSignal(room);
  }
  if (causes & Cause.LinkChanged) return InterruptCause.Link;
  return causes & (Cause.Received | Cause.Overrun | Cause.Sent)
    ? InterruptCause.Frames
    : InterruptCause.None;
}

function receiveFrame(consume: (frame: Frame, size: u32) => void): bool {
  const descriptor = rx[rxNext];
  if (!descriptor.isDone) return false;
  const ends = (descriptor.status & Status.EndOfPacket) != 0;
  if (ends && !midFrame && descriptor.errors == 0)
    consume(changetype<Frame>(rxBuffer(rxNext)), descriptor.length);
  midFrame = !ends;
  descriptor.status = 0;
  write(Register.RDT, rxNext);
  rxNext = (rxNext + 1) % RX_BUFFERS;
  return true;
}

function takeTxBuffer(ms: u32): Frame | null {
  return semWaitWithin(room, ms) ? txFrame(txTail) : null;
}

function transmit(size: u32): void {
  tx[txTail].length = <u16>size;
  tx[txTail].command = <u8>(Command.EndOfPacket | Command.InsertCrc | Command.ReportStatus);
  txTail = (txTail + 1) % TX_BUFFERS;
  write(Register.TDT, txTail);
}

/**
 * Checks the last descriptor's status. TDH is no guide: it advances when a descriptor is fetched,
 * not sent.
 */
function isSending(): bool {
  if (txOldest == txTail) return false;
  write(Register.TDT, txTail); // a sender may have been preempted just before this write
  return !tx[(txTail + TX_BUFFERS - 1) % TX_BUFFERS].isDone && linkIsUp();
}

function describe(queued: u32): void {
  const template = "ring: RDH=%d RDT=%d next=%d, %d in the inbox";
  logForIo(LogEvent.Ring, template, read(Register.RDH), read(Register.RDT), rxNext, queued);
}
