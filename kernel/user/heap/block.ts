// The layout of the heap. It is a row of blocks with no gaps, and each block starts with its size.
// A block is an object, a block from `heap.alloc`, or a hole (free space).

/** Sizes are multiples of this, and so is the address of every object. */
export const ALIGNMENT: usize = 16;

/** The flags in `Block.info`. A block with neither flag is a hole, or an object not yet marked. */
export const MARKED: usize = 1;
export const UNMANAGED: usize = 2;

/** The `classId` of a hole. No class has this id. */
export const HOLE_ID: u32 = 0x5a5a5a5a;

/**
 * The header of a block. AssemblyScript fixes its size and its last two fields. A hole may be too
 * small to have `objectSize`, and a block from `heap.alloc` has only `info`.
 */
@unmanaged
export class Block {
  /** The size of the whole block in bytes, plus the flags. */
  info: usize;
  /** Links holes into free lists, and marked objects into the collector's work list. */
  next: Block | null;
  unused: u32;
  classId: u32;
  /** The size that the program asked for. */
  objectSize: u32;

  get address(): usize {
    return changetype<usize>(this);
  }

  get size(): usize {
    return this.info & ~(ALIGNMENT - 1);
  }

  /** The address of the object, which follows the header. */
  get object(): usize {
    return this.address + HEADER_SIZE;
  }

  /** Sets `classId` and `objectSize` with one store. */
  describe(classId: u32, objectSize: usize): void {
    store<u64>(this.address, ((<u64>objectSize) << 32) | classId, offsetof<Block>("classId"));
  }
}

export const HEADER_SIZE: usize = offsetof<Block>();
export const INFO_SIZE: usize = sizeof<usize>();

export function blockAt(address: usize): Block {
  return changetype<Block>(address);
}

export function blockOf(object: usize): Block {
  return blockAt(object - HEADER_SIZE);
}

export function alignUp(size: usize): usize {
  return (size + ALIGNMENT - 1) & ~(ALIGNMENT - 1);
}
