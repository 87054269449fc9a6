// The registers and descriptors that Intel's cards have in common. The names are those of the 8254x
// manual.
import { readRegister, writeRegister } from "../../api/bus";
import { PciFunction, mapDevice, memoryBase } from "../../api/pci";
import { delay, log } from "../../api/services";
import { Mac } from "../frame";

const REGISTERS_SIZE: u32 = 0x20000;

export enum Register {
  CTRL = 0x0000,
  STATUS = 0x0008,
  /** Reads the EEPROM. */
  EERD = 0x0014,
  /** The causes of the interrupt. Reading this register acknowledges them. */
  ICR = 0x00c0,
  IMS = 0x00d0,
  IMC = 0x00d8,
  RCTL = 0x0100,
  TCTL = 0x0400,
  TIPG = 0x0410,
  RDBAL = 0x2800,
  RDBAH = 0x2804,
  RDLEN = 0x2808,
  RDH = 0x2810,
  RDT = 0x2818,
  TDBAL = 0x3800,
  TDBAH = 0x3804,
  TDLEN = 0x3808,
  TDH = 0x3810,
  TDT = 0x3818,
  /** The multicast table, which a reset leaves undefined. */
  MTA = 0x5200,
  RAL = 0x5400,
  RAH = 0x5404,
}

export enum Ctrl {
  LinkReset = 1 << 3,
  AutoSpeed = 1 << 5,
  SetLinkUp = 1 << 6,
  InvertLossOfSignal = 1 << 7,
  Reset = 1 << 26,
  StripVlanTags = 1 << 30,
  PhyReset = 1 << 31,
}

const EERD_START: u32 = 1;
const EERD_DATA_SHIFT: u32 = 16;

export const MTA_WORDS: u32 = 128;
const RAH_VALID: u32 = 1 << 31;

const STATUS_LINK_UP: u32 = 1 << 1;

export enum Cause {
  Sent = 1 << 0,
  LinkChanged = 1 << 2,
  /**
   * Frames were dropped because no descriptor was free. The card may report no other cause with it.
   */
  Overrun = 1 << 6,
  Received = 1 << 7,
}

export enum Rctl {
  Enable = 1 << 1,
  AllUnicast = 1 << 3,
  AllMulticast = 1 << 4,
  LongPackets = 1 << 5,
  Broadcast = 1 << 15,
  Buffers8K = (1 << 25) | (2 << 16),
  StripCrc = 1 << 26,
}

export enum Tctl {
  Enable = 1 << 1,
  PadShortPackets = 1 << 3,
  CollisionThreshold = 0x0f << 4,
  CollisionDistanceShift = 12,
}

export enum Status {
  Done = 1 << 0,
  EndOfPacket = 1 << 1,
}

export enum Command {
  EndOfPacket = 1 << 0,
  InsertCrc = 1 << 1,
  ReportStatus = 1 << 3,
}

/** The legacy descriptor. These fields are at the same offsets for receiving and transmitting. */
@unmanaged
export class Descriptor {
  addr: u64;
  length: u16;
  private checksumOffset: u8;
  /** Transmit only. */
  command: u8;
  status: u8;
  /** Receive only. */
  errors: u8;
  private special: u16;

  /**
   * The card writes this bit last. It is read like a register, so the compiler cannot load other
   * fields first.
   */
  get isDone(): bool {
    return (
      (readRegister(changetype<usize>(this) + offsetof<Descriptor>("status")) & Status.Done) != 0
    );
  }
}

let registers: usize = 0;
let ownMac: Mac = 0;

export function read(register: u32): u32 {
  return readRegister(registers + register);
}

export function write(register: u32, value: u32): void {
  writeRegister(registers + register, value);
}

export function linkIsUp(): bool {
  return (read(Register.STATUS) & STATUS_LINK_UP) != 0;
}

/**
 * Implements `Driver.identify`. The models differ in where EERD has its address and its `done` bit.
 */
export function identifyIntel(card: PciFunction, addressShift: u32, done: u32): Mac {
  if (memoryBase(card, 0) == 0) {
    log("the firmware gave an Intel card's registers no address");
    return 0;
  }
  registers = mapDevice(memoryBase(card, 0), REGISTERS_SIZE);
  return (ownMac = readMac(addressShift, done));
}

function readMac(addressShift: u32, done: u32): Mac {
  if (read(Register.RAH) & RAH_VALID)
    return bswap(((<u64>read(Register.RAH)) << 32) | read(Register.RAL)) >> 16;

  // Not every reset loads the MAC address, so read it from the EEPROM's first three words, first
  // byte lowest.
  let mac: Mac = 0;
  for (let word: u32 = 0; word < 3; word++) {
    write(Register.EERD, (word << addressShift) | EERD_START);
    if (!(read(Register.EERD) & done)) delay(2);
    mac = (mac << 16) | bswap(<u16>(read(Register.EERD) >> EERD_DATA_SHIFT));
  }
  return mac;
}

/**
 * Sets the card's first receive filter. RAH is written last, because it makes the pair valid
 * (section 13.5.3).
 */
export function acceptOwnMac(): void {
  const bytes = bswap(ownMac << 16);
  write(Register.RAL, <u32>bytes);
  write(Register.RAH, (<u32>(bytes >> 32)) | RAH_VALID);
}

/** Stops the card's DMA, which the firmware may have started for a network boot. */
export function stopTraffic(): void {
  write(Register.IMC, u32.MAX_VALUE);
  write(Register.RCTL, 0);
  write(Register.TCTL, 0);
  delay(1);
}

export function reset(): void {
  write(Register.CTRL, read(Register.CTRL) | Ctrl.Reset);
  delay(2);
  write(Register.IMC, u32.MAX_VALUE);
}
