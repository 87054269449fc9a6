// Reads the timer and power management ports from the firmware's ACPI tables (ACPI 6.5, section
// 5.2). This happens at boot, while all of the first 4 GiB is mapped.
import { DIRECT_MAP } from "../../abi/layout";
import { Table } from "../../abi/table";
import { PhysicalAddress, VirtualAddress, peek16, peek32, peek64, peek8 } from "./machine";

/** "RSD PTR ", "FACP", "SSDT" and "_S5_", as they are in memory. */
const ROOT_SIGNATURE: u64 = 0x2052545020445352;
const FADT_SIGNATURE: u32 = 0x50434146;
const SSDT_SIGNATURE: u32 = 0x54445353;
const SOFT_OFF_NAME: u32 = 0x5f35535f;
const ROOT_SIZE: u32 = 20;
const HEADER_SIZE: u32 = 36;
const MAX_TABLE_SIZE: u32 = 1 << 20;
const MAPPED_LIMIT: PhysicalAddress = 1 << 32;
const EBDA_SEGMENT: PhysicalAddress = 0x40e;

/** Offsets in the root pointer, in any table's header, and in the FADT. */
enum Field {
  Revision = 15,
  RootTable = 16,
  RootTable64 = 24,
  Length = 4,
  Dsdt = 40,
  SmiPort = 48,
  AcpiEnable = 52,
  EventPorts = 56,
  ControlPorts = 64,
  TimerPort = 76,
  GeneralEventPorts = 80,
  EventSize = 88,
  GeneralEventSizes = 92,
  /** Where the shortest FADT ends. */
  FadtEnd = 116,
  Dsdt64 = 140,
  /** From here on, each block of ports is listed again as a generic address, in the same order. */
  EventPorts64 = 148,
}

/**
 * Offsets in a generic address structure (section 5.2.3.2), which names an address space and an
 * address.
 */
enum Generic {
  Space = 0,
  Address = 4,
  Size = 12,
}
const PORT_SPACE: u8 = 1;

/** The AML opcodes that occur in the definition of a sleep state (section 20.2). */
enum Aml {
  Zero = 0x00,
  One = 0x01,
  Name = 0x08,
  Byte = 0x0a,
  Word = 0x0b,
  DoubleWord = 0x0c,
  Package = 0x12,
  Root = 0x5c,
}

/**
 * A machine has one or two sets of power registers, which act as one. A port of 0 means that the
 * register is absent.
 */
@unmanaged
export class PowerRegisters {
  status: u16;
  enable: u16;
  control: u16;
  /** The port of the general-purpose events' enable bits, and their size in bytes. */
  generalEnable: u16;
  generalSize: u16;
  /** The sleep type that switches the machine off, or -1 if the firmware does not give one. */
  softOff: i16;
}

export const powerRegisters = changetype<Table<PowerRegisters>>(
  memory.data(2 * offsetof<PowerRegisters>(), 2),
);
/** Writing this command to this port makes the firmware pass power events to the kernel. */
export let acpiEnablePort: u16 = 0;
export let acpiEnableCommand: u8 = 0;

let root: VirtualAddress = 0;
/** The port of the power management timer, a free-running counter, or 0 if the machine has none. */
export let timerPort: u16 = 0;

function hasValidChecksum(start: VirtualAddress, size: u32): bool {
  let sum: u8 = 0;
  for (let index: u32 = 0; index < size; index++) sum += peek8(start + index);
  return sum == 0;
}

/** Searches a range for the root pointer (RSDP), unless it has been found already. */
export function searchForAcpi(start: PhysicalAddress, end: PhysicalAddress, step: u32): void {
  for (let at = start; root == 0 && at + ROOT_SIZE <= min(end, MAPPED_LIMIT); at += step) {
    if (peek64(DIRECT_MAP + at) == ROOT_SIGNATURE && hasValidChecksum(DIRECT_MAP + at, ROOT_SIZE))
      root = DIRECT_MAP + at;
  }
}

/** Searches the two areas where a BIOS puts the root pointer. */
export function searchBiosForAcpi(): void {
  const ebda = (<u64>peek16(DIRECT_MAP + EBDA_SEGMENT)) << 4;
  if (ebda >= 0x80000 && ebda < 0xa0000) searchForAcpi(ebda, ebda + 1024, 16);
  searchForAcpi(0xe0000, 0x100000, 16);
}

/** The virtual address of the table, or 0 unless all of it lies in the first 4 GiB. */
function tableAt(address: PhysicalAddress): VirtualAddress {
  if (address == 0 || address > MAPPED_LIMIT - HEADER_SIZE) return 0;
  const size = peek32(DIRECT_MAP + address + Field.Length);
  const isWhole = size >= HEADER_SIZE && size <= MAX_TABLE_SIZE && address + size <= MAPPED_LIMIT;
  return isWhole ? DIRECT_MAP + address : 0;
}

function sizeOf(table: VirtualAddress): u32 {
  return table ? peek32(table + Field.Length) : 0;
}

export function readAcpiTables(): void {
  powerRegisters[0].softOff = powerRegisters[1].softOff = -1;
  if (root == 0) return;
  // Prefer the XSDT, the list of 64-bit addresses, which may be the only list (section 5.2.7).
  const wide = peek8(root + Field.Revision) >= 2 ? tableAt(peek64(root + Field.RootTable64)) : 0;
  const list = wide ? wide : tableAt(peek32(root + Field.RootTable));
  const step: u32 = wide ? 8 : 4;
  for (let at = HEADER_SIZE; at + step <= sizeOf(list); at += step) {
    const table = tableAt(wide ? peek64(list + at) : peek32(list + at));
    if (sizeOf(table) >= <u32>Field.FadtEnd && peek32(table) == FADT_SIGNATURE) readFadt(table);
    if (sizeOf(table) > 0 && peek32(table) == SSDT_SIGNATURE) findSoftOff(table);
  }
}

/**
 * The first port of a register block. The generic address overrides the older field, if it names a
 * port.
 */
function portIn(fadt: VirtualAddress, field: u32): u16 {
  const newer: u32 = Field.EventPorts64 + ((field - Field.EventPorts) / 4) * Generic.Size;
  const isPort =
    newer + Generic.Size <= sizeOf(fadt) && peek8(fadt + newer + Generic.Space) == PORT_SPACE;
  const port = isPort ? peek16(fadt + newer + Generic.Address) : 0;
  return <u16>(port ? port : peek16(fadt + field));
}

function readFadt(fadt: VirtualAddress): void {
  timerPort = portIn(fadt, Field.TimerPort);
  acpiEnablePort = <u16>peek32(fadt + Field.SmiPort);
  acpiEnableCommand = peek8(fadt + Field.AcpiEnable);
  // In a block of event registers, the first half is the status and the second the enable bits.
  for (let set: u32 = 0; set < 2; set++) {
    const registers = powerRegisters[set];
    registers.status = portIn(fadt, Field.EventPorts + 4 * set);
    registers.enable = registers.status + peek8(fadt + Field.EventSize) / 2;
    registers.control = portIn(fadt, Field.ControlPorts + 4 * set);
    const general = portIn(fadt, Field.GeneralEventPorts + 4 * set);
    registers.generalSize = general ? peek8(fadt + Field.GeneralEventSizes + set) / 2 : 0;
    registers.generalEnable = general + registers.generalSize;
  }
  const wide = sizeOf(fadt) >= <u32>Field.Dsdt64 + 8 ? tableAt(peek64(fadt + Field.Dsdt64)) : 0;
  findSoftOff(wide ? wide : tableAt(peek32(fadt + Field.Dsdt)));
}

/** Looks for `Name(_S5, Package() { a, b, ... })`, which needs no interpreter (section 7.4.2). */
function findSoftOff(table: VirtualAddress): void {
  const end = table + sizeOf(table);
  for (let at = table + HEADER_SIZE; at + 9 <= end; at++) {
    if (peek32(at) != SOFT_OFF_NAME || peek8(at + 4) != Aml.Package) continue;
    if (peek8(peek8(at - 1) == Aml.Root ? at - 2 : at - 1) != Aml.Name) continue;
    // Skip the package's length, whose top two bits count its further bytes, and the number of
    // elements.
    at += 5 + 1 + (peek8(at + 5) >> 6) + 1;
    for (let set: u32 = 0; set < 2 && at < end; set++) {
      const opcode = peek8(at++);
      const size =
        opcode == Aml.Byte ? 1 : opcode == Aml.Word ? 2 : opcode == Aml.DoubleWord ? 4 : 0;
      if (size == 0 && opcode > <u8>Aml.One) return;
      powerRegisters[set].softOff = (size ? peek8(at) : opcode) & 7;
      at += size;
    }
    return;
  }
}
