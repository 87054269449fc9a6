// Looks at the card's registers and descriptors for the mistakes that a tutor would look for.
import { inl } from "nucleo/abi/cpu";
import { IO_MEMORY_SIZE } from "nucleo/abi/layout";
import { HEADER_SIZE, MAX_PAYLOAD, MESSAGE_SIZE } from "nucleo/abi/network";
import { Table } from "nucleo/abi/table";
import { Message } from "nucleo/io/api/dma";
import { readConfig } from "nucleo/io/api/pci";
import { Bar1, Descriptor, RING_SIZE, bar1 } from "nucleo/io/drivers/ce/registers";
import { Line, isDriverMemory, mistake } from "../../engine/io/observations";
import { PCI_DEVICE } from "../../engine/io/pci";
import { Role } from "../../engine/protocol";
import { CHAINED, RingRole } from "../protocol";

/** The bus mastering bit of configuration register 4. */
const BUS_MASTER: u32 = 4;
const NAME = changetype<u32>(SENDS ? "TXRING" : "RING");
const UNSET_ADDRESS = "the card is given descriptor %d, whose addr has not been set";
const VIRTUAL_ADDRESS =
  "the addr of descriptor %d is %x, which is not a buffer's physical address: use physicalAddress";
const WILD_ADDRESS =
  "the addr of descriptor %d is %x: check that, and the ring address that the card was given";

/** The descriptors whose address the driver has written to RING or TXRING, if that is valid. */
export let ring: Table<Descriptor> | null = null;
let hasSetRing = false;
/** The size of a receive buffer. With chaining, it is the size that `init` chose. */
let bufferSize: u32 = CHAINS ? 1 : MESSAGE_SIZE;

export function onRingWrite(physical: u32): void {
  hasSetRing = physical != 0;
  const isValid = isDriverMemory(physical, RING_SIZE * offsetof<Descriptor>());
  ring = isValid ? changetype<Table<Descriptor>>(Message.at(physical)) : null;
  const text = "%s is given %x, which is not a physical address: use physicalAddress";
  if (hasSetRing && !isValid) mistake(Role.Setup, Line.current, text, NAME, physical);
}

/** Checks descriptors that the driver has given to the card. Returns true if they are right. */
export function inspectDescriptors(
  from: u32,
  to: u32,
  role: string,
  line: u32,
  wanted: u32 = bufferSize,
): bool {
  for (let at = from; ring && at != to; at = (at + 1) % RING_SIZE) {
    const address = ring![at].addr;
    const len = CHAINS ? <u32>(<u16>ring![at].len) : ring![at].len;
    let size = SENDS ? HEADER_SIZE : wanted & ~CHAINED;
    if (!isDriverMemory(address, size)) {
      const text = address < IO_MEMORY_SIZE ? VIRTUAL_ADDRESS : WILD_ADDRESS;
      mistake(role, line, address == 0 ? UNSET_ADDRESS : text, at, address);
      return false;
    }
    if (SENDS) size += Message.at(address).len;
    if (SENDS && size - HEADER_SIZE > MAX_PAYLOAD)
      mistake(RingRole.Header, line, "a header's len is %d, over MAX_PAYLOAD", size - HEADER_SIZE);
    if (len == size || (len > size && !(wanted & CHAINED))) continue;
    mistake(role, line, "the card is given a descriptor whose len is %d instead of %d", len, size);
    return false;
  }
  return ring != null;
}

function inInit(text: string, line: u32 = Line.unknown): void {
  mistake(Role.Setup, line, text, NAME);
}

/** `tail` is the position that `init` has left in TAIL. */
export function inspectCard(tail: u32): void {
  if (!hasSetRing) inInit("init does not write to %s");
  if (!SENDS && tail == 0) inInit("init leaves TAIL at 0, so the card has no buffer");
  if (!SENDS && inspectDescriptors(0, tail, Role.Setup, Line.firstAllocation)) {
    if (CHAINS) bufferSize = <u16>ring![0].len;
    if (tail > 1 && ring![0].addr == ring![1].addr)
      inInit("two descriptors have the same buffer: each needs its own", Line.firstAllocation);
  }
  if (!(readConfig(PCI_DEVICE, 4) & BUS_MASTER))
    inInit("init does not call card.enableBusMastering(), so the card cannot use memory");
}

export function inspectStall(): void {
  const text = "CONTROL is 0, so the card never interrupts: write 1 to CONTROL in init";
  if (SENDS && !(inl(bar1(Bar1.CONTROL)) & 1)) mistake("", Line.unknown, text);
}
