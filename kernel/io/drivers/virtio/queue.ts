// A split virtqueue (Virtio 1.2, section 2.7). The driver offers descriptors in one ring, and the
// device returns them in another, in any order. Each ring has a 16-bit count that only grows.
//
// The counts are read and written as registers are, so the compiler moves nothing across them; and
// an x86 keeps stores in order, and loads too.
import { readRegister16, writeRegister, writeRegister16 } from "../../kit/bus";
import { physicalAddress } from "../../kit/dma";
import { Common, common, doorbellAt } from "./transport";

const MAX_SIZE: u32 = 128;
const DESCRIPTOR_SIZE: u32 = 16;
/** Either ring starts with 16 bits of flags and its count. */
const COUNT: u32 = 2;
const ENTRIES: u32 = 4;
const AVAILABLE: u32 = MAX_SIZE * DESCRIPTOR_SIZE;
const USED: u32 = AVAILABLE + 4 * MAX_SIZE;
export const QUEUE_MEMORY: u32 = USED + ENTRIES + 8 * MAX_SIZE + 4;

export const DEVICE_WRITES: u16 = 2;

@unmanaged
class Descriptor {
  addr: u64;
  len: u32;
  flags: u16;
  next: u16;
}

@unmanaged
export class Used {
  descriptor: u32;
  /** How many bytes the device wrote. */
  len: u32;
}

@unmanaged
export class Queue {
  /** QUEUE_MEMORY zeroed bytes, aligned to 16: the descriptors, then the two rings. */
  private memory: usize;
  private doorbell: usize;
  private number: u16;
  /** A power of two, so the counts can wrap. */
  size: u32;
  offered: u16;
  taken: u16;

  /** Gives the device its queue of this number, with at most `size` descriptors (§4.1.5.1.3). */
  start(number: u16, size: u32, memory: usize): void {
    writeRegister16(common + Common.QueueSelect, number);
    this.size = min(size, <u32>readRegister16(common + Common.QueueSize));
    this.number = number;
    this.memory = memory;
    this.doorbell = doorbellAt(readRegister16(common + Common.QueueNotifyOffset));
    writeRegister16(common + Common.QueueSize, <u16>this.size);
    writeAddress(Common.QueueDescriptors, memory);
    writeAddress(Common.QueueAvailable, memory + AVAILABLE);
    writeAddress(Common.QueueUsed, memory + USED);
    writeRegister16(common + Common.QueueEnable, 1);
  }

  /** Lends the device a buffer. It may not look until `notify`. */
  offer(index: u32, buffer: usize, size: u32, flags: u16): void {
    const descriptor = changetype<Descriptor>(this.memory + index * DESCRIPTOR_SIZE);
    descriptor.addr = physicalAddress(buffer);
    descriptor.len = size;
    descriptor.flags = flags;
    store<u16>(this.memory + AVAILABLE + ENTRIES + 2 * (this.offered % this.size), index);
    writeRegister16(this.memory + AVAILABLE + COUNT, this.offered + 1);
    this.offered++;
  }

  notify(): void {
    writeRegister16(this.doorbell, this.number);
  }

  /** How many buffers the device has ever returned. */
  get returned(): u16 {
    return readRegister16(this.memory + USED + COUNT);
  }

  /** The next buffer that the device has finished with. It is good until the next `offer`. */
  take(): Used | null {
    if (this.taken == this.returned) return null;
    return changetype<Used>(this.memory + USED + ENTRIES + 8 * (this.taken++ % this.size));
  }
}

function writeAddress(field: Common, address: usize): void {
  writeRegister(common + field, physicalAddress(address));
  writeRegister(common + field + 4, 0);
}
