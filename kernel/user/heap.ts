// Our additions to AssemblyScript's allocator: free lists for small blocks, and the policy for
// collecting garbage and growing the heap.
import { Block, GETHEAD, ROOT, SB_BITS, SL_BITS, growMemory, searchBlock } from "rt/tlsf";
import { WASM_PAGE_SIZE } from "../abi/layout";
import { Table } from "../abi/table";
import { freeMemory } from "./primitives";

/** With its 4-byte header, a block is a multiple of 16 bytes. */
const HEADER_SIZE: usize = 4;
const SIZE_CLASSES: usize = 20;
/**
 * Fills freed memory. Read as a pointer it is far out of bounds, and read as a length it is too
 * large.
 */
const POISON: u8 = 0x5a;

/**
 * The free lists, one for each size class. AssemblyScript's allocator still counts these blocks as
 * in use.
 */
const spare = changetype<Table<usize>>(memory.data(SIZE_CLASSES * sizeof<usize>(), 4));

function sizeClassOf(size: usize): usize {
  return (size + HEADER_SIZE + 15) >> 4;
}

export function takeBlock(size: usize): usize {
  const sizeClass = sizeClassOf(size);
  const block = sizeClass < SIZE_CLASSES ? spare[sizeClass] : 0;
  if (block == 0) return __alloc(size);
  spare[sizeClass] = load<usize>(block);
  return block;
}

export function giveBlock(block: usize): void {
  const size = changetype<Block>(block - HEADER_SIZE).mmInfo & ~3;
  if (CHECK_HEAP) memory.fill(block, POISON, size);
  const sizeClass = sizeClassOf(size);
  if (sizeClass >= SIZE_CLASSES) return __free(block);
  store<usize>(block, spare[sizeClass]);
  spare[sizeClass] = block;
}

/**
 * Zeroes an object. Two stores are enough for most, and even the smallest block has room for 12
 * bytes.
 */
export function clearObject(object: usize, size: usize): void {
  if (size > 12) return memory.fill(object, 0, size);
  store<u64>(object, 0);
  store<u32>(object, 0, 8);
}

/**
 * Empties the free lists, so that the allocator can merge their blocks and use them for other
 * sizes.
 */
function releaseSpareBlocks(): void {
  for (let sizeClass: usize = 0; sizeClass < SIZE_CLASSES; sizeClass++) {
    for (let block = spare[sizeClass]; block != 0; block = spare[sizeClass]) {
      spare[sizeClass] = load<usize>(block);
      __free(block);
    }
  }
}

function heapSize(): usize {
  return <usize>memory.size() * WASM_PAGE_SIZE - __heap_base;
}

/** A free block of at least `size` bytes, if there is one. */
function findBlock(size: usize): Block | null {
  let block = searchBlock(ROOT, size);
  if (block || size < 1 << SB_BITS) return block;
  // `searchBlock` looks only in lists where every block is large enough. An exact fit may be one
  // list lower.
  const level = 31 - clz(size);
  const step = <u32>(size >> (level - SL_BITS)) - (1 << SL_BITS);
  block = GETHEAD(ROOT, level - SB_BITS + 1, step);
  while (block && (block.mmInfo & ~3) < size) block = block.next;
  return block;
}

function findOrGrow(size: usize): Block | null {
  releaseSpareBlocks();
  if (!findBlock(size)) growMemory(ROOT, size);
  return findBlock(size);
}

/**
 * Finds a block when the allocator has none. A process never returns memory, so a large request
 * collects garbage before it grows the heap. A small request collects only if the heap cannot grow.
 */
export function makeRoom(size: usize): Block {
  let block: Block | null = null;
  if (size < WASM_PAGE_SIZE || size < heapSize() / 8) block = findOrGrow(size);
  if (!block) {
    __collect();
    block = findOrGrow(size);
  }
  if (!block) unreachable();
  return changetype<Block>(block);
}

/**
 * Grows the memory by `wanted` pages, but by no more than half of the free memory unless `needed`
 * is more.
 */
export function growHeap(wanted: i32, needed: i32): bool {
  const fair = <i32>min(freeMemory() / WASM_PAGE_SIZE / 2, <u64>wanted);
  return (fair > needed && memory.grow(fair) >= 0) || memory.grow(needed) >= 0;
}
