// The driver for the virtio network card (Virtio 1.2, section 5.1), which is the usual card under KVM.
//
// The card may ask to be reset at any time, and the process that answers its interrupt then rebuilds
// both queues. Kernel processes do not preempt each other, so only two others can be caught half-way:
// a sender, which keeps interrupts off while it uses the queue, and the frame process, which may be
// blocked with a receive buffer in hand.
import { disableInterrupts, enableInterrupts } from "../../../abi/cpu";
import { LogEvent } from "../../../abi/host";
import { ETHERNET_HEADER_SIZE } from "../../../abi/network";
import { logForIo } from "../../../abi/system";
import { Table } from "../../../abi/table";
import { PciFunction } from "../../api/pci";
import { Semaphore, log, semInit, semSignal, semWaitWithin, sleep } from "../../api/services";
import { RX_BUFFERS, RX_BUFFER_SIZE, TX_BUFFERS, rxBuffer, txFrame } from "../buffers";
import { Driver, InterruptCause, register } from "../driver";
import { Frame, Mac } from "../frame";
import { HEADER_SIZE, linkIsUp, mtu, negotiate, readMac } from "./features";
import { DEVICE_WRITES, QUEUE_MEMORY, Queue } from "./queue";
import {
  CONFIGURATION_CHANGED,
  Status,
  addStatus,
  readInterruptStatus,
  hasStatus,
  locate,
  selectQueue,
} from "./transport";

const TRANSITIONAL: u16 = 0x1000;
const NON_TRANSITIONAL: u16 = 0x1041;
const RX_QUEUE: u16 = 0;
const TX_QUEUE: u16 = 1;
const NO_BUFFER: u32 = u32.MAX_VALUE;
/** The pause before each reset, so that a card that keeps failing cannot starve the program. */
const RESET_PAUSE_MS: u32 = 100;

const rx = changetype<Queue>(memory.data(offsetof<Queue>(), 4));
const tx = changetype<Queue>(memory.data(offsetof<Queue>(), 4));
/** One token for each transmit buffer that the card does not own. */
let room: Semaphore = 0;
const cardOwnsTxBuffer = changetype<Table<bool>>(memory.data(TX_BUFFERS));
/** The transmit buffer that a sender is filling, and the receive buffer that is being consumed. */
let filling: u32 = 0;
let consuming: u32 = NO_BUFFER;
/** False while the card is being reset. */
let isRunning = false;
let resets: u32 = 0;
let oversizeLogged = false;

const driver = register(memory.data(offsetof<Driver>(), 4));
driver.name = "virtio";
driver.recognises = (card: PciFunction): bool =>
  card.vendorId == 0x1af4 && (card.deviceId == TRANSITIONAL || card.deviceId == NON_TRANSITIONAL);
driver.identify = identify;
driver.start = start;
driver.takeTxBuffer = takeTxBuffer;
driver.transmit = transmit;
driver.acknowledgeInterrupt = acknowledgeInterrupt;
driver.receiveFrame = receiveFrame;
driver.linkIsUp = linkIsUp;
driver.isSending = isSending;
driver.describe = describe;

function identify(card: PciFunction): Mac {
  if (!locate(card)) {
    log("a virtio card lacks the modern interface (virtio 1.0)");
    return 0;
  }
  if (!negotiate()) log("a virtio card does not finish its reset, or refuses our features");
  else if (!hasQueues(1, 1)) log("a virtio card has a receive or transmit queue of size 0");
  else return readMac();
  addStatus(Status.Failed);
  return 0;
}

function hasQueues(rxSize: u32, txSize: u32): bool {
  return selectQueue(RX_QUEUE) >= rxSize && selectQueue(TX_QUEUE) >= txSize;
}

function start(card: PciFunction): void {
  card.enableBusMastering();
  driver.mtu = mtu;
  startQueues(RX_BUFFERS, TX_BUFFERS);
  room = semInit(tx.size, "room in the transmit ring");
}

function startQueues(rxSize: u32, txSize: u32): void {
  rx.start(RX_QUEUE, rxSize, memory.data(QUEUE_MEMORY, 16));
  tx.start(TX_QUEUE, txSize, memory.data(QUEUE_MEMORY, 16));
  for (let index: u32 = 0; index < rx.size; index++) if (index != consuming) offerRxBuffer(index);
  addStatus(Status.DriverOk);
  isRunning = true;
  rx.notify();
}

function offerRxBuffer(index: u32): void {
  rx.offer(index, rxBuffer(index), RX_BUFFER_SIZE, DEVICE_WRITES);
}

function reclaimTxBuffer(index: u32): void {
  if (!cardOwnsTxBuffer[index]) return;
  cardOwnsTxBuffer[index] = false;
  semSignal(room);
}

function acknowledgeInterrupt(): InterruptCause {
  const causes = readInterruptStatus();
  if (!isRunning) return InterruptCause.None;
  for (let used = tx.take(); used; used = tx.take()) reclaimTxBuffer(used.descriptor % tx.size);
  if (!(causes & CONFIGURATION_CHANGED))
    return causes ? InterruptCause.Frames : InterruptCause.None;
  if (hasStatus(Status.NeedsReset)) recover();
  return InterruptCause.Link;
}

/** Resets a card that has met an error (§2.1.1), until it works. The frames in its queues are lost. */
function recover(): void {
  isRunning = false;
  do {
    // Only the 1st, 2nd, 4th, 8th... reset is logged, so that the screen stays readable.
    if (popcnt(++resets) == 1) log("the virtio card has failed, and is reset (reset %d)", resets);
    sleep(RESET_PAUSE_MS);
  } while (!negotiate() || !hasQueues(rx.size, tx.size));
  startQueues(rx.size, tx.size);
  for (let index: u32 = 0; index < tx.size; index++) reclaimTxBuffer(index);
}

function receiveFrame(consume: (frame: Frame, size: u32) => void): bool {
  const used = isRunning ? rx.take() : null;
  if (!used) return false;
  const index = (consuming = used.descriptor % rx.size);
  if (used.len > HEADER_SIZE && used.len <= RX_BUFFER_SIZE)
    consume(changetype<Frame>(rxBuffer(index) + HEADER_SIZE), used.len - HEADER_SIZE);
  consuming = NO_BUFFER;
  if (isRunning) {
    offerRxBuffer(index);
    rx.notify();
  }
  return true;
}

function takeTxBuffer(ms: u32): Frame | null {
  if (!semWaitWithin(room, ms)) return null;
  while (cardOwnsTxBuffer[filling]) filling = (filling + 1) % tx.size;
  return txFrame(filling);
}

function transmit(size: u32): void {
  if (mtu != 0 && size > ETHERNET_HEADER_SIZE + mtu) return dropOversizeFrame();
  disableInterrupts();
  // During a reset the frame is lost, and `recover` reclaims its buffer.
  cardOwnsTxBuffer[filling] = true;
  if (isRunning) {
    tx.offer(filling, changetype<usize>(txFrame(filling)) - HEADER_SIZE, HEADER_SIZE + size, 0);
    tx.notify();
  }
  enableInterrupts();
}

/** A driver that has accepted the card's MTU must not send more (§5.1.4.2). IP mode fragments instead. */
function dropOversizeFrame(): void {
  if (!oversizeLogged) log("messages that exceed the virtio card's MTU of %d are lost", mtu);
  oversizeLogged = true;
  semSignal(room);
}

function isSending(): bool {
  return isRunning && tx.offered != tx.returned;
}

function describe(queued: u32): void {
  const template = "ring: offered=%d returned=%d taken=%d, %d in the inbox";
  logForIo(LogEvent.Ring, template, rx.offered, rx.returned, rx.taken, queued);
}
