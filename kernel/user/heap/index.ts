// A process's heap: the functions that AssemblyScript's compiler and library expect from a runtime.
// Read block.ts first, then free_space.ts, collector.ts and allocator.ts.
import { BLOCK_MAXSIZE, OBJECT_MAXSIZE } from "rt/common";
import { E_ALLOCATION_TOO_LARGE, E_ALREADY_PINNED, E_NOT_PINNED } from "util/error";
import { allocateLarge, allocateSmall } from "./allocator";
import {
  ALIGNMENT,
  Block,
  HEADER_SIZE,
  INFO_SIZE,
  UNMANAGED,
  alignUp,
  blockAt,
  blockOf,
} from "./block";
import { addFreeSpace } from "./free_space";

export { __collect } from "./allocator";
export { __visit } from "./collector";

const MAX_SMALL_SIZE: usize = 512;

/** Writes an object's header, and returns its address. */
function makeObject(block: Block, size: usize, classId: i32): usize {
  block.describe(classId, size);
  return block.object;
}

function newSmall(size: usize, classId: i32): usize {
  return makeObject(allocateSmall(alignUp(HEADER_SIZE + size)), size, classId);
}

function newLarge(size: usize, classId: i32): usize {
  if (size >= OBJECT_MAXSIZE) throw new Error(E_ALLOCATION_TOO_LARGE);
  return makeObject(allocateLarge(alignUp(HEADER_SIZE + size)), size, classId);
}

function newLargeZeroed(size: usize, classId: i32): usize {
  const object = newLarge(size, classId);
  memory.fill(object, 0, size);
  return object;
}

/**
 * Allocates a zeroed object. For `new`, the size is a constant, so gcc reduces this to a few
 * instructions.
 */
export function __new(size: usize, classId: i32): usize {
  if (size > MAX_SMALL_SIZE) return newLargeZeroed(size, classId);
  const object = newSmall(size, classId);
  // After its header, a block has 12 bytes and then whole units of 16.
  store<u64>(object, 0);
  if (size > 8) store<u32>(object, 0, 8);
  for (let offset: usize = 12; offset < size; offset += ALIGNMENT) {
    store<u64>(object + offset, 0);
    store<u64>(object + offset, 0, 8);
  }
  return object;
}

/** Allocates an object that starts as a copy of the bytes at `source`. */
export function __newCopy(size: usize, classId: i32, source: usize): usize {
  const object = size > MAX_SMALL_SIZE ? newLarge(size, classId) : newSmall(size, classId);
  memory.copy(object, source, size);
  return object;
}

/** Resizes a string or a buffer. It moves if it grows. */
export function __renew(object: usize, size: usize): usize {
  const block = blockOf(object);
  if (size <= block.objectSize) {
    block.objectSize = <u32>size;
    return object;
  }
  // The caller may have only the address. A local with a class type keeps the object alive.
  const old = changetype<ArrayBuffer>(object);
  const copy = __new(size, block.classId);
  memory.copy(copy, changetype<usize>(old), block.objectSize);
  return copy;
}

/** The write barrier, which this collector does not need. */
export function __link(_parent: usize, _child: usize, _expectMultiple: bool): void {}

/**
 * The objects that `__pin` keeps alive. Any class type would do, because the collector reads each
 * object's class from its header. `@lazy` leaves the set out of programs that never pin.
 */
class Pinned {
  @lazy static objects: Set<ArrayBuffer> = new Set();
}

export function __pin(address: usize): usize {
  if (address == 0) return 0;
  const object = changetype<ArrayBuffer>(address);
  if (Pinned.objects.has(object)) throw new Error(E_ALREADY_PINNED);
  Pinned.objects.add(object);
  return address;
}

export function __unpin(address: usize): void {
  if (address == 0) return;
  if (!Pinned.objects.delete(changetype<ArrayBuffer>(address))) throw new Error(E_NOT_PINNED);
}

/** Implements `heap.alloc`. The collector leaves the block alone. */
export function __alloc(size: usize): usize {
  if (size > BLOCK_MAXSIZE) throw new Error(E_ALLOCATION_TOO_LARGE);
  const blockSize = alignUp(INFO_SIZE + size);
  const block = size > MAX_SMALL_SIZE ? allocateLarge(blockSize) : allocateSmall(blockSize);
  block.info |= UNMANAGED;
  return block.address + INFO_SIZE;
}

function unmanagedBlockOf(address: usize): Block {
  const block = blockAt(address - INFO_SIZE);
  assert(
    address % ALIGNMENT == 0 && block.info & UNMANAGED,
    "this address did not come from heap.alloc, or has been freed",
  );
  return block;
}

/** Implements `heap.free`. The block merges with its free neighbours at the next sweep. */
export function __free(address: usize): void {
  if (address < __heap_base) return;
  const block = unmanagedBlockOf(address);
  block.info &= ~UNMANAGED;
  addFreeSpace(block.address, block.size);
}

/**
 * Implements `heap.realloc`. A block grows by at least an eighth, and shrinks only to half or less,
 * so a series of small changes copies it only now and then.
 */
export function __realloc(address: usize, size: usize): usize {
  const block = unmanagedBlockOf(address);
  const capacity = block.size - INFO_SIZE;
  if (size > capacity) {
    const copy = __alloc(max(size, min(capacity + capacity / 8, BLOCK_MAXSIZE)));
    memory.copy(copy, address, capacity);
    __free(address);
    return copy;
  }
  const needed = alignUp(INFO_SIZE + size);
  if (needed <= block.size / 2) {
    addFreeSpace(block.address + needed, block.size - needed);
    block.info = needed | UNMANAGED;
  }
  return address;
}
