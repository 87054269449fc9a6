// A mark-and-sweep garbage collector. It runs inside an allocation, so the program cannot change a
// reference meanwhile, and stores need no write barrier. It is ordinary code in ring 3: interrupts
// and other processes preempt it as usual.
import { TypeinfoFlags } from "shared/typeinfo";
import { Block, HOLE_ID, INFO_SIZE, MARKED, UNMANAGED, blockAt, blockOf } from "./block";
import { addFreeSpace, forgetHoles, heapStart, top } from "./free_space";

/** Marked objects whose references have not been followed yet. */
let workList: Block | null = null;

/** Looks up a class in the compiler's table, which has a count and then each class's flags. */
function hasReferences(classId: u32): bool {
  const flags = load<u32>(__rtti_base + classId * sizeof<u32>(), sizeof<u32>());
  return (flags & TypeinfoFlags.POINTERFREE) == 0;
}

/** Marks an object as reachable. The compiler generates the code that calls this for each field. */
export function __visit(object: usize, _cookie: i32): void {
  if (object == 0) return;
  const block = blockOf(object);
  if (block.info & MARKED) return;
  if (CHECK_HEAP) assert(block.classId != HOLE_ID, "an object is in use after it was freed");
  block.info |= MARKED;
  if (!hasReferences(block.classId)) return;
  block.next = workList;
  workList = block;
}

/** Marks every object that the program can reach from its globals and its shadow stack. */
function mark(): void {
  __visit_globals(0);
  for (let slot = __stack_pointer; slot < __heap_base; slot += sizeof<usize>())
    __visit(load<usize>(slot), 0);

  let staticObjects: Block | null = null;
  for (let block = workList; block; block = workList) {
    workList = block.next;
    __visit_members(block.object, 0);
    if (block.address < heapStart) {
      block.next = staticObjects;
      staticObjects = block;
    }
  }
  // An array literal may be outside the heap, where the sweep will not clear its mark.
  while (staticObjects) {
    staticObjects.info &= ~MARKED;
    staticObjects = staticObjects.next;
  }
}

/** Frees each run of unmarked blocks as one hole, clears the marks, and returns the bytes in use. */
function sweep(): usize {
  const end = top;
  let liveBytes = end - heapStart;
  forgetHoles();
  blockAt(end).info = MARKED; // stops the inner loop
  for (let address = heapStart; address < end;) {
    const block = blockAt(address);
    if (isLive(block)) {
      block.info &= ~MARKED;
      address += block.size;
    } else {
      for (; !isLive(blockAt(address)); address += blockAt(address).info) dispose(blockAt(address));
      addFreeSpace(block.address, address - block.address);
      liveBytes -= address - block.address;
    }
  }
  return liveBytes;
}

function isLive(block: Block): bool {
  return (block.info & (MARKED | UNMANAGED)) != 0;
}

/** In most builds this compiles to nothing. */
function dispose(block: Block): void {
  // A program may define AssemblyScript's `__finalize` hook.
  if (isDefined(__finalize)) if (block.classId != HOLE_ID) __finalize(block.object);
  // Read as a pointer, this pattern is far out of bounds. Read as a length, it is too large.
  if (CHECK_HEAP && block.classId != HOLE_ID)
    memory.fill(block.address + INFO_SIZE, <u8>HOLE_ID, block.info - INFO_SIZE);
}

/** Frees every object that is unreachable, and returns the number of bytes still in use. */
export function collectGarbage(): usize {
  mark();
  return sweep();
}
