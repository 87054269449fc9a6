// A split virtqueue (Virtio 1.2, section 2.7). The driver offers descriptors in one ring, and the
// device returns them in another, in any order. Each ring has a 16-bit count that only grows.
//
// The counts are read and written like device registers, so the compiler moves nothing across them.
// An x86 keeps stores in order, and loads too, so only `notify` needs a barrier instruction.
import { memoryBarrier, readRegister16, writeRegister, writeRegister16 } from "../../api/bus";
import { physicalAddress } from "../../api/dma";
import { Common, common, doorbellAt, selectQueue } from "./transport";

const MAX_SIZE: u32 = 128;
const DESCRIPTOR_SIZE: u32 = 16;
/** Either ring starts with 16 bits of flags and its count. */
const FLAGS: u32 = 0;
const COUNT: u32 = 2;
const ENTRIES: u32 = 4;
const AVAILABLE: u32 = MAX_SIZE * DESCRIPTOR_SIZE;
const USED: u32 = AVAILABLE + 4 * MAX_SIZE;
export const QUEUE_MEMORY: u32 = USED + ENTRIES + 8 * MAX_SIZE + 4;

/** A descriptor's flag. */
export const DEVICE_WRITES: u16 = 2;
/** A flag of the used ring: the device is already processing the queue, or has enough buffers. */
const NO_NOTIFY: u16 = 1;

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
  /** QUEUE_MEMORY bytes, aligned to 16: the descriptors, then the two rings. */
  private memory: usize;
  private doorbell: usize;
  private number: u16;
  /** A power of two, so the counts can wrap. */
  size: u32;
  offered: u16;
  taken: u16;

  /** Gives the device an empty queue of this number, with at most `size` descriptors (§4.1.5.1.3). */
  start(number: u16, size: u32, storage: usize): void {
    this.size = min(size, selectQueue(number));
    this.offered = this.taken = 0;
    memory.fill(storage, 0, QUEUE_MEMORY);
    this.number = number;
    this.memory = storage;
    this.doorbell = doorbellAt(readRegister16(common + Common.QueueNotifyOffset));
    writeRegister16(common + Common.QueueSize, <u16>this.size);
    writeAddress(Common.QueueDescriptors, storage);
    writeAddress(Common.QueueAvailable, storage + AVAILABLE);
    writeAddress(Common.QueueUsed, storage + USED);
    writeRegister16(common + Common.QueueEnable, 1);
  }

  /** Gives the device a buffer. The device may not notice it until `notify` is called. */
  offer(index: u32, buffer: usize, size: u32, flags: u16): void {
    const descriptor = changetype<Descriptor>(this.memory + index * DESCRIPTOR_SIZE);
    descriptor.addr = physicalAddress(buffer);
    descriptor.len = size;
    descriptor.flags = flags;
    store<u16>(this.memory + AVAILABLE + ENTRIES + 2 * (this.offered % this.size), index);
    writeRegister16(this.memory + AVAILABLE + COUNT, this.offered + 1);
    this.offered++;
  }

  /** Tells the device about new buffers, unless it has suppressed notifications (§2.7.10). */
  notify(): void {
    // If the flag were read before the new count is visible, both sides could wait for ever (§2.7.13.4).
    memoryBarrier();
    if (readRegister16(this.memory + USED + FLAGS) & NO_NOTIFY) return;
    writeRegister16(this.doorbell, this.number);
  }

  /** How many buffers the device has ever returned. */
  get returned(): u16 {
    return readRegister16(this.memory + USED + COUNT);
  }

  /**
   * The next buffer that the device has finished with. The result is valid until the next `offer`.
   */
  take(): Used | null {
    if (this.taken == this.returned) return null;
    return changetype<Used>(this.memory + USED + ENTRIES + 8 * (this.taken++ % this.size));
  }
}

function writeAddress(field: Common, address: usize): void {
  writeRegister(common + field, physicalAddress(address));
  writeRegister(common + field + 4, 0);
}
