// Allocates blocks, and decides when to collect garbage and when to grow the heap.
//
// Small blocks are cut one after another from a region of free space, which takes an addition and a
// comparison. Blocks of all sizes share the heap, so space freed by one size can serve any other.
import { WASM_PAGE_SIZE } from "../../abi/layout";
import { freeMemory } from "../primitives";
import { ALIGNMENT, Block, blockAt } from "./block";
import { collectGarbage } from "./collector";
import {
  addFreeSpace,
  growHeap,
  heapEnd,
  heapStart,
  initialiseHeap,
  takeFreeSpace,
} from "./free_space";

/**
 * A collection starts when the heap has grown to this percentage of its live bytes, but not before
 * the program has allocated MIN_BUDGET bytes. A build may set both, by AssemblyScript's own names.
 */
const GROWTH_PERCENT: u64 = isDefined(ASC_GC_IDLEFACTOR) ? ASC_GC_IDLEFACTOR : 200;
const MIN_BUDGET: usize = isDefined(ASC_GC_GRANULARITY) ? ASC_GC_GRANULARITY : 64 * 1024;
/** If the heap is full after less allocation than this, it is too small, and grows. */
const MIN_PROGRESS: usize = 8 * 1024;

/** The unused part of the current region. */
let regionNext: usize = 0;
let regionEnd: usize = 0;

/** The bytes that survived the last collection, and those allocated since, with the whole region. */
let liveBytes: usize = 0;
let allocatedBytes: usize = 0;
/** How many bytes may be allocated between the last collection and the next. */
let budget: usize = MIN_BUDGET;

/** Allocates a block of `size` bytes, a multiple of 16. This is inlined wherever it is called. */
export function allocateSmall(size: usize): Block {
  if (regionNext + size > regionEnd) openRegion(size);
  const block = blockAt(regionNext);
  regionNext += size;
  block.info = size;
  return block;
}

/**
 * A large block does not come from the region. Otherwise small objects would end up between large
 * ones, and would keep their holes from merging.
 */
export function allocateLarge(size: usize): Block {
  closeRegion();
  return takeOrMakeSpace(size, size);
}

/** Replaces the region with one of at least `size` bytes. */
function openRegion(size: usize): void {
  closeRegion();
  const region = takeOrMakeSpace(size, budget);
  regionNext = region.address;
  regionEnd = region.address + region.size;
}

/** Gives back what is left of the region, so that the heap is a row of blocks again. */
function closeRegion(): void {
  if (heapStart == 0) initialiseHeap();
  const left = regionEnd - regionNext;
  if (left > 0) addFreeSpace(regionNext, left);
  allocatedBytes -= left;
  regionNext = regionEnd = 0;
}

/** Takes `size` bytes, or up to `wanted` bytes if the free range and the budget have that many. */
function takeSpace(size: usize, wanted: usize): Block | null {
  const budgetLeft = budget - min(allocatedBytes, budget);
  const block = takeFreeSpace(size, max(size, min(wanted, budgetLeft) & ~(ALIGNMENT - 1)));
  if (block) allocatedBytes += block.size;
  return block;
}

function takeOrMakeSpace(size: usize, wanted: usize): Block {
  let block: Block | null = null;
  if (<u64>allocatedBytes + size <= budget) {
    block = takeSpace(size, wanted);
    if (!block && !isWorthCollectingEarly(size) && growHeap(size)) block = takeSpace(size, wanted);
  }
  if (block) return block;

  __collect();
  block = takeSpace(size, wanted);
  if (!block && growHeap(size)) block = takeSpace(size, wanted);
  // The kernel has just refused memory, so it reports this trap as "out of memory".
  if (!block) unreachable();
  return changetype<Block>(block);
}

/**
 * Decides between collecting and growing when the heap is full before the budget is spent. A
 * process never returns memory, so it collects sooner if the request is large or RAM is scarce.
 */
function isWorthCollectingEarly(size: usize): bool {
  if (size >= max(<usize>WASM_PAGE_SIZE, (heapEnd - heapStart) / 8)) return true;
  if (allocatedBytes < max(MIN_PROGRESS, liveBytes / 8)) return false;
  return allocatedBytes >= liveBytes || allocatedBytes >= freeMemory() / 4;
}

/** Collects garbage now. */
export function __collect(): void {
  closeRegion();
  liveBytes = collectGarbage();
  allocatedBytes = 0;
  const growth = (<u64>liveBytes * (max(GROWTH_PERCENT, 100) - 100)) / 100;
  budget = max(MIN_BUDGET, <usize>min(growth, <u64>i32.MAX_VALUE));
}
