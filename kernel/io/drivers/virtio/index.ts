// The virtio network device (Virtio 1.2, section 5.1), which KVM's managers offer first. We ask
// for no offloads, so a frame is whole and its header all zeros; and for no control queue, so the
// device filters nothing.
import { LogEvent } from "../../../abi/host";
import { logForIo } from "../../../abi/system";
import { readRegister16, readRegister8 } from "../../kit/bus";
import { PciFunction } from "../../kit/pci";
import { Semaphore, log, semInit, semSignal, semWaitWithin } from "../../kit/services";
import { RX_BUFFERS, RX_BUFFER_SIZE, TX_BUFFERS, rxBuffer, txFrame } from "../buffers";
import { Driver, News, register } from "../driver";
import { Frame, Mac } from "../frame";
import { DEVICE_WRITES, QUEUE_MEMORY, Queue } from "./queue";
import {
  CONFIGURATION_CHANGED,
  Common,
  Status,
  addStatus,
  answerDevice,
  common,
  deviceConfig,
  locate,
  negotiate,
  offered,
} from "./transport";

const TRANSITIONAL: u16 = 0x1000;
const NON_TRANSITIONAL: u16 = 0x1041;
/** Never agreed on, which would oblige us to take frames of any such size (§5.1.4.2); only read. */
const HAS_MTU: u64 = 1 << 3;
const HAS_MAC: u64 = 1 << 5;
const HAS_STATUS: u64 = 1 << 16;
const VERSION_1: u64 = 1 << 32;
/** The device's DMA goes the way of any other's, which with no IOMMU turned on changes nothing. */
const ACCESS_PLATFORM: u64 = 1 << 33;
const HEADER_SIZE: u32 = 12;
const MAX_READINGS: u32 = 100;

/** Offsets in the device's own configuration (§5.1.4). */
enum Config {
  Mac = 0,
  Status = 6,
  Mtu = 10,
}
const LINK_UP: u16 = 1;

const rx = changetype<Queue>(memory.data(offsetof<Queue>(), 4));
const tx = changetype<Queue>(memory.data(offsetof<Queue>(), 4));
/** One token for each transmit buffer that the device does not have. */
let room: Semaphore = 0;
/** Whether the device has each of them. */
const lent = memory.data(TX_BUFFERS);
let filling: u32 = 0;

const driver = register(memory.data(offsetof<Driver>(), 4));
driver.name = "virtio";
driver.recognises = (card: PciFunction): bool =>
  card.vendorId == 0x1af4 && (card.deviceId == TRANSITIONAL || card.deviceId == NON_TRANSITIONAL);
driver.identify = identify;
driver.start = start;
driver.emptyFrame = emptyFrame;
driver.transmit = transmit;
driver.answerInterrupt = answerInterrupt;
driver.takeArrival = takeArrival;
driver.linkIsUp = linkIsUp;
driver.isSending = isSending;
driver.describe = describe;

function identify(card: PciFunction): Mac {
  if (!locate(card) || !negotiate(VERSION_1 | HAS_MAC, ACCESS_PLATFORM | HAS_STATUS)) {
    log("a virtio card lacks the modern interface (virtio 1.0), or a MAC");
    return 0;
  }
  driver.mtu = offered & HAS_MTU ? readRegister16(deviceConfig + Config.Mtu) : 0;
  // The generation changes if the MAC does while we read it (§2.5.1).
  for (let readings: u32 = 0; readings < MAX_READINGS; readings++) {
    const generation = readRegister8(common + Common.Generation);
    let mac: Mac = 0;
    for (let byte: u32 = 0; byte < 6; byte++)
      mac = (mac << 8) | readRegister8(deviceConfig + Config.Mac + byte);
    if (generation == readRegister8(common + Common.Generation)) return mac;
  }
  log("a virtio card's MAC keeps changing");
  return 0;
}

/** A device that does not say is taken to be connected (§5.1.4.2). */
function linkIsUp(): bool {
  return !(offered & HAS_STATUS) || (readRegister16(deviceConfig + Config.Status) & LINK_UP) != 0;
}

function start(card: PciFunction): void {
  card.enableBusMastering();
  rx.start(0, RX_BUFFERS, memory.data(QUEUE_MEMORY, 16));
  tx.start(1, TX_BUFFERS, memory.data(QUEUE_MEMORY, 16));
  room = semInit(tx.size, "room in the transmit ring");
  for (let index: u32 = 0; index < rx.size; index++)
    rx.offer(index, rxBuffer(index), RX_BUFFER_SIZE, DEVICE_WRITES);
  addStatus(Status.DriverOk);
  rx.notify();
}

function answerInterrupt(): News {
  const causes = answerDevice();
  for (let used = tx.take(); used; used = tx.take()) {
    store<bool>(lent + (used.descriptor % tx.size), false);
    semSignal(room);
  }
  return causes & CONFIGURATION_CHANGED ? News.Link : causes ? News.Frames : News.None;
}

function takeArrival(consume: (frame: Frame, size: u32) => void): bool {
  const used = rx.take();
  if (!used) return false;
  const index = used.descriptor % rx.size;
  if (used.len > HEADER_SIZE && used.len <= RX_BUFFER_SIZE)
    consume(changetype<Frame>(rxBuffer(index) + HEADER_SIZE), used.len - HEADER_SIZE);
  rx.offer(index, rxBuffer(index), RX_BUFFER_SIZE, DEVICE_WRITES);
  rx.notify();
  return true;
}

function emptyFrame(ms: u32): Frame | null {
  if (!semWaitWithin(room, ms)) return null;
  while (load<bool>(lent + filling)) filling = (filling + 1) % tx.size;
  return txFrame(filling);
}

function transmit(size: u32): void {
  store<bool>(lent + filling, true);
  tx.offer(filling, changetype<usize>(txFrame(filling)) - HEADER_SIZE, HEADER_SIZE + size, 0);
  tx.notify();
}

/** A sender may have been stopped in the middle of `transmit`, and its frame may go or not. */
function isSending(): bool {
  if (room == 0 || <i16>(tx.offered - tx.returned) <= 0) return false;
  tx.notify();
  return true;
}

function describe(queued: u32): void {
  const template = "ring: offered=%d returned=%d taken=%d, %d in the inbox";
  logForIo(LogEvent.Ring, template, rx.offered, rx.returned, rx.taken, queued);
}
