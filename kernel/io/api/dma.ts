// Memory for DMA, which a device reads and writes by itself. A device does not use page tables, so
// the driver must give it physical addresses.
import { disableInterrupts, enableInterrupts } from "../../abi/cpu";
import { HEADER_SIZE, MESSAGE_SIZE } from "../../abi/network";
import { Table } from "../../abi/table";
import { ioFrames } from "./bus";

/**
 * The physical address of an `@unmanaged` object of the driver (`trasforma` in the Pisa kernel).
 */
export function physicalAddress<T>(object: T): u32 {
  return ioFrames() + <u32>changetype<usize>(object);
}

/** A message as the card sees it: this header, then `len` bytes of payload. */
@unmanaged
export class Message {
  src: u32;
  dst: u32;
  len: u32;

  /** The address of the payload in the driver's memory. */
  get payload(): usize {
    return changetype<usize>(this) + HEADER_SIZE;
  }

  /** The message in the buffer that has this physical address. */
  static at(physical: u32): Message {
    return changetype<Message>(<usize>(physical - ioFrames()));
  }

  /** Allocates a buffer of MESSAGE_SIZE bytes. Returns null if none is free. */
  static tryAllocate(): Message | null {
    disableInterrupts();
    let index: u32 = 0;
    while (index < POOL_SIZE && taken[index]) index++;
    if (index < POOL_SIZE) taken[index] = true;
    enableInterrupts();
    return index < POOL_SIZE ? changetype<Message>(pool + MESSAGE_SIZE * index) : null;
  }

  /** Allocates a buffer of MESSAGE_SIZE bytes. The kernel panics if none is free. */
  static allocate(): Message {
    const message = Message.tryAllocate();
    assert(message, "out of message buffers: free or reuse the buffers that are no longer needed");
    return message!;
  }

  /** Frees the buffer, so that it can be allocated again. */
  free(): void {
    const offset = <u32>(changetype<usize>(this) - pool);
    const index = offset / MESSAGE_SIZE;
    const isTaken = offset % MESSAGE_SIZE == 0 && index < POOL_SIZE && taken[index];
    assert(isTaken, "a buffer was freed twice, or was never allocated");
    taken[index] = false;
  }
}

export const POOL_SIZE: u32 = 80;
const pool = memory.data(POOL_SIZE * MESSAGE_SIZE, 16);
const taken = changetype<Table<bool>>(memory.data(POOL_SIZE));
