// Keeps track of the heap's free space: the holes between blocks, and the space after the last
// block.
//
//     heapStart                                       top              heapEnd
//     | object | object | hole | object | hole | object |   free space   |
import { WASM_PAGE_SIZE } from "../../abi/layout";
import { Table } from "../../abi/table";
import { ALIGNMENT, Block, HOLE_ID, INFO_SIZE, UNMANAGED, alignUp, blockAt } from "./block";

export let heapStart: usize = 0;
export let top: usize = 0;
/** The memory ends one word later, so there is always room for an `info` word at `top`. */
export let heapEnd: usize = 0;

/** List N has holes of at least 2^N bytes and less than 2^(N+1). */
const freeLists = changetype<Table<usize>>(memory.data(32 * sizeof<usize>(), 4));
/** Bit N is set if list N has a hole. When it is clear, `freeLists[N]` means nothing. */
let listsInUse: u32 = 0;

function listFor(size: usize): u32 {
  return 31 - clz(<u32>size);
}

/** Records that a range of the heap is free. */
export function addFreeSpace(start: usize, size: usize): void {
  if (start + size == top) {
    top = start;
    return;
  }
  const hole = blockAt(start);
  const list = listFor(size);
  hole.info = size;
  hole.classId = HOLE_ID;
  hole.next = listsInUse & (1 << list) ? blockAt(freeLists[list]) : null;
  freeLists[list] = start;
  listsInUse |= 1 << list;
}

/** Empties the free lists, before the sweep fills them again. */
export function forgetHoles(): void {
  listsInUse = 0;
}

/**
 * Removes a hole of at least `size` bytes from the free lists. It prefers a small hole, to keep the
 * large ones for large objects. A hole that it finds too small stays off the lists until the next
 * sweep, so no hole is examined twice.
 */
function takeHole(size: usize): Block | null {
  const largeEnough: u32 = ~0 << listFor(size);
  while (listsInUse & largeEnough) {
    const list = ctz(listsInUse & largeEnough);
    const hole = blockAt(freeLists[list]);
    freeLists[list] = changetype<usize>(hole.next);
    if (!hole.next) listsInUse &= ~(1 << list);
    if (hole.info >= size) return hole;
  }
  return null;
}

/**
 * Takes between `least` and `most` bytes of free space, as a block whose `info` is its size.
 * Returns null if no free range is large enough.
 */
export function takeFreeSpace(least: usize, most: usize): Block | null {
  let block = takeHole(least);
  if (block) {
    if (block.info > most) addFreeSpace(block.address + most, block.info - most);
    block.info = min(block.info, most);
  } else if (heapEnd - top >= least) {
    block = blockAt(top);
    block.info = min(heapEnd - top, most);
    top += block.info;
  }
  return block;
}

function memoryEnd(): usize {
  return <usize>memory.size() * WASM_PAGE_SIZE;
}

/** The heap starts after the shadow stack, in the rest of that page. */
export function initialiseHeap(): void {
  heapStart = top = alignUp(__heap_base + INFO_SIZE) - INFO_SIZE;
  if (heapStart > memoryEnd() && memory.grow(1) < 0) unreachable();
  heapEnd = (heapStart | (WASM_PAGE_SIZE - 1)) + 1 - INFO_SIZE;
}

/** Covers the pages between the heap and `address` with a block that is never freed. */
function skipTo(address: usize): void {
  const unused = top;
  top = address + ALIGNMENT - INFO_SIZE;
  blockAt(heapEnd).info = (top - heapEnd) | UNMANAGED;
  if (unused < heapEnd) addFreeSpace(unused, heapEnd - unused);
}

/** Grows the heap until it has `size` free bytes at `top`. Returns false if the kernel refuses. */
export function growHeap(size: usize): bool {
  const oldEnd = memoryEnd();
  // If the program has called `memory.grow` itself, the new pages will not follow the heap's.
  const isContiguous = heapEnd + INFO_SIZE == oldEnd;
  const missing = isContiguous ? size - (heapEnd - top) : size + ALIGNMENT;
  if (memory.grow(<i32>((missing + WASM_PAGE_SIZE - 1) / WASM_PAGE_SIZE)) < 0) return false;
  if (!isContiguous) skipTo(oldEnd);
  heapEnd = memoryEnd() - INFO_SIZE;
  return true;
}
