// PCI configuration space, through ports 0xcf8 and 0xcfc. The firmware has already numbered the
// buses and assigned addresses and interrupt lines.
import { disableInterrupts, enableInterrupts, inl, outl } from "../../abi/cpu";
import { makeLevelTriggered, mapRegisters } from "../../abi/system";
import { Table } from "../../abi/table";
import { Registers } from "./registers";

const ADDRESS_PORT: u16 = 0xcf8;
export const DATA_PORT: u16 = 0xcfc;
const ENABLE: u32 = 0x80000000;
const NO_VENDOR: u16 = 0xffff;

enum Config {
  Ids = 0x00,
  Command = 0x04,
  HeaderType = 0x0c,
  Bar0 = 0x10,
  BridgeBuses = 0x18,
  Capabilities = 0x34,
  Interrupt = 0x3c,
}

enum Command {
  IoSpace = 1 << 0,
  MemorySpace = 1 << 1,
  BusMaster = 1 << 2,
  InterruptDisable = 1 << 10,
}

const BRIDGE_HEADER: u32 = 1;
const MULTI_FUNCTION: u32 = 0x80;
const HAS_CAPABILITIES: u32 = 1 << 20;
const MAX_CAPABILITIES: u32 = 48;
const BAR_IS_PORTS: u32 = 1;
const BAR_IS_64_BIT: u32 = 4;

/**
 * The MSI and MSI-X capabilities, which replace the interrupt pin, and the bits that enable them.
 */
enum MessageSignalled {
  Msi = 0x05,
  MsiEnable = 1 << 16,
  MsiX = 0x11,
  MsiXEnable = 1 << 31,
}

/** A driver is given only one function, so one table is enough. */
const mappedBars = changetype<Table<Registers>>(memory.data(6 * offsetof<Registers>(), 4));

/** One function of a PCI device. The reference is its configuration address, not a pointer. */
@unmanaged
export class PciFunction {
  get vendorId(): u16 {
    return <u16>readConfig(this, Config.Ids);
  }

  get deviceId(): u16 {
    return <u16>(readConfig(this, Config.Ids) >> 16);
  }

  /** The interrupt line that the firmware assigned to this function. */
  get irq(): u32 {
    return readConfig(this, Config.Interrupt) & 0xff;
  }

  /** The first port of the I/O range in a base address register. */
  ioBase(bar: u32): u16 {
    return <u16>(readConfig(this, Config.Bar0 + 4 * (bar % 6)) & ~3);
  }

  /** The memory-mapped registers in a base address register. */
  registers(bar: u32): Registers {
    if (bar >= 6 || !Registers.isAttached(mappedBars[bar])) {
      const start = memoryBase(this, bar);
      assert(start != 0, "this BAR has no memory-mapped registers: for I/O ports, use ioBase");
      const size = memorySize(this, bar);
      Registers.attach(mappedBars[bar], mapDevice(start, size), size);
    }
    return mappedBars[bar];
  }

  /** Lets the device do DMA. */
  enableBusMastering(): void {
    changeCommand(this, Command.BusMaster, 0);
  }
}

function select(target: PciFunction, register: u32): void {
  outl(ADDRESS_PORT, (<u32>changetype<usize>(target)) | register);
}

export function readConfig(target: PciFunction, register: u32): u32 {
  select(target, register);
  return inl(DATA_PORT);
}

function changeCommand(target: PciFunction, set: u32, clear: u32): void {
  // The upper half is the status register, where writing a 1 would clear the bit.
  const command = readConfig(target, Config.Command) & 0xffff;
  outl(DATA_PORT, (command | set) & ~clear);
}

const BUS_COUNT: u32 = 256;
const visited = changetype<Table<bool>>(memory.data(BUS_COUNT));

/**
 * Calls `visit` for every PCI function, and disables its interrupts: a device with no driver could
 * hold a shared line high for ever. If `visit` returns true, the bridges that lead to that function
 * are enabled. The scan ends early when `isEnough` returns true.
 */
export function scan(visit: (candidate: PciFunction) => bool, isEnough: () => bool): void {
  memory.fill(changetype<usize>(visited), 0, BUS_COUNT);
  // No bridge leads to the root bus of a second host bridge, so try every bus number.
  for (let bus: u32 = 0; bus < BUS_COUNT && !isEnough(); bus++) scanBus(visit, bus);
}

function scanBus(visit: (candidate: PciFunction) => bool, bus: u32): bool {
  if (visited[bus]) return false;
  visited[bus] = true;
  let wanted = false;
  for (let number: u32 = 0; number < 256; number++) {
    const candidate = changetype<PciFunction>(<usize>(ENABLE | (bus << 16) | (number << 8)));
    const present = candidate.vendorId != NO_VENDOR;
    const header = present ? readConfig(candidate, Config.HeaderType) >> 16 : 0;
    if (number % 8 == 0 && !(header & MULTI_FUNCTION)) number += 7;
    if (!present) continue;

    changeCommand(candidate, Command.InterruptDisable, 0);
    if (visit(candidate)) wanted = true;
    if ((header & 0x7f) != BRIDGE_HEADER) continue;
    const secondary = (readConfig(candidate, Config.BridgeBuses) >> 8) & 0xff;
    if (secondary <= bus || !scanBus(visit, secondary)) continue;
    changeCommand(candidate, Command.IoSpace | Command.MemorySpace | Command.BusMaster, 0);
    wanted = true;
  }
  return wanted;
}

/** The function's location, as `bus << 8 | device << 3 | function`. */
export function locationOf(target: PciFunction): u32 {
  return <u16>(changetype<usize>(target) >> 8);
}

/** Enables a function's registers, and stops any DMA that the firmware left running. */
export function enableRegisters(target: PciFunction): void {
  changeCommand(target, Command.IoSpace | Command.MemorySpace, Command.BusMaster);
}

/** Makes a function interrupt through its pin. Its driver enables DMA separately. */
export function enableInterruptPin(target: PciFunction): void {
  turnOff(target, MessageSignalled.Msi, MessageSignalled.MsiEnable);
  turnOff(target, MessageSignalled.MsiX, MessageSignalled.MsiXEnable);
  changeCommand(target, 0, Command.InterruptDisable);
  disableInterrupts();
  makeLevelTriggered(target.irq);
  enableInterrupts();
}

function turnOff(target: PciFunction, capability: u32, enable: u32): void {
  const at = findCapability(target, capability);
  if (at) outl(DATA_PORT, readConfig(target, at) & ~enable);
}

/**
 * The offset of the first capability that has this id and satisfies `wanted`, or 0 if there is
 * none.
 */
export function findCapability(
  target: PciFunction,
  id: u32,
  wanted: ((target: PciFunction, at: u32) => bool) | null = null,
): u32 {
  if (!(readConfig(target, Config.Command) & HAS_CAPABILITIES)) return 0;
  let at = readConfig(target, Config.Capabilities) & 0xfc;
  for (let seen: u32 = 0; at != 0 && seen < MAX_CAPABILITIES; seen++) {
    const header = readConfig(target, at);
    if (<u8>header == id && (!wanted || wanted(target, at))) return at;
    at = (header >> 8) & 0xfc;
  }
  return 0;
}

/**
 * The physical address in a base address register, or 0 if the register is unused or holds I/O
 * ports.
 */
export function memoryBase(target: PciFunction, bar: u32): u64 {
  const low = bar < 6 ? readConfig(target, Config.Bar0 + 4 * bar) : 0;
  if (low & BAR_IS_PORTS) return 0;
  const high: u64 = low & BAR_IS_64_BIT ? readConfig(target, Config.Bar0 + 4 * bar + 4) : 0;
  return (high << 32) | (low & ~15);
}

/**
 * A BAR ignores writes to the address bits below its size. The device must not answer at the address
 * that this test gives it (PCI Local Bus Specification 3.0, §6.2.5.1).
 */
function memorySize(target: PciFunction, bar: u32): u32 {
  disableInterrupts();
  changeCommand(target, 0, Command.MemorySpace);
  const original = readConfig(target, Config.Bar0 + 4 * bar);
  outl(DATA_PORT, u32.MAX_VALUE);
  const size = ~(inl(DATA_PORT) & ~15) + 1;
  outl(DATA_PORT, original);
  changeCommand(target, Command.MemorySpace, 0);
  enableInterrupts();
  return size;
}

/** Maps a device's registers and returns their address, for `readRegister`. */
export function mapDevice(start: u64, size: u32): usize {
  disableInterrupts();
  const address = mapRegisters(start, size);
  enableInterrupts();
  return address;
}
