// Scenarios for the heap's allocator: a random test of every way to allocate, programs that need
// most of the RAM, and a collection that must not delay other processes.
import {
  activate,
  cycles,
  receiveMessage,
  semInit,
  semSignal,
  semWait,
  shared,
  sleep,
} from "nucleo";
import { playScenario, scenarios } from "./scenario";

const MIB = 1 << 20;
let state: u32 = 1;

function random(limit: u32): u32 {
  state ^= state << 13;
  state ^= state >> 17;
  state ^= state << 5;
  return state % limit;
}

/** Tiny, small and large sizes are equally likely. */
function randomSize(): u32 {
  return random(2 << random(14));
}

enum Kind {
  Buffer,
  InLiteral,
  Pinned,
  Unmanaged,
  Pages,
}

const SLOTS = 8;
const buffers = new Array<ArrayBuffer | null>(SLOTS);
/** The compiler puts this array outside the heap. */
const literal: (ArrayBuffer | null)[] = [null, null, null, null, null, null, null, null];

/** The model: a range of memory, all of whose bytes must equal `fill`. */
class Range {
  address: usize = 0;
  size: u32 = 0;
  fill: u8 = 0;

  expect(fill: u8, size: u32): void {
    for (let offset: u32 = 0; offset < size; offset++)
      assert(load<u8>(this.address + offset) == fill, "memory has the wrong contents");
  }
}

/** Frees what the range held, in the way that its kind requires, and allocates again. */
function replace(range: Range, kind: Kind, slot: i32, size: u32): void {
  if (kind == Kind.Unmanaged && range.address && random(2)) {
    range.address = heap.realloc(range.address, size);
    range.expect(range.fill, min(size, range.size));
  } else if (kind == Kind.Unmanaged) {
    heap.free(range.address);
    range.address = heap.alloc(size);
  } else if (kind == Kind.Pages) {
    // Memory is never returned, so each of these ranges is allocated only once.
    if (range.address || random(20)) return;
    range.address = (<usize>memory.grow(1)) << 16;
    size = 1 << 16;
  } else {
    const buffer = new ArrayBuffer(size);
    if (kind == Kind.Buffer) buffers[slot] = buffer;
    if (kind == Kind.InLiteral) literal[slot] = buffer;
    if (kind == Kind.Pinned) {
      __unpin(range.address);
      __pin(changetype<usize>(buffer));
    }
    range.address = changetype<usize>(buffer);
    range.expect(0, size);
  }
  assert(range.address % 16 == 0, "a block is not aligned");
  range.size = size;
  range.fill = <u8>(1 + random(255));
  memory.fill(range.address, range.fill, size);
}

scenarios.set("model", (seed: u32): void => {
  state = seed * 2654435761 || 1;
  const ranges = new Array<Range>();
  while (ranges.length < 5 * SLOTS) ranges.push(new Range());
  for (let step = 0; step < 5000; step++) {
    const index = <i32>random(ranges.length);
    const range = ranges[index];
    // A page is checked only at its start, which is where the heap would overwrite it.
    range.expect(range.fill, index / SLOTS == Kind.Pages ? min(range.size, 64) : range.size);
    replace(range, index / SLOTS, index % SLOTS, randomSize());
  }
  for (const range of ranges) range.expect(range.fill, range.size);
  console.log("intact in", memory.size(), "pages");
});

/** Each takes 32 bytes of the heap. */
class Link {
  constructor(public next: Link | null) {}
}

function chainOf(bytes: i32): Link | null {
  let chain: Link | null = null;
  for (let left = bytes; left > 0; left -= 32) chain = new Link(chain);
  return chain;
}

function hoard(bytes: i32, size: i32): ArrayBuffer[] {
  const kept = new Array<ArrayBuffer>(bytes / size);
  for (let index = 0; index < kept.length; index++) kept[index] = new ArrayBuffer(size);
  return kept;
}

let survivors: Link | null = null;

/** Fills 24 MiB with small objects, and keeps one in every 32 KiB. */
function leaveSurvivors(): void {
  survivors = chainOf(24 * MIB);
  for (let link = survivors; link; link = link!.next) {
    let next = link.next;
    for (let skipped = 0; next && skipped < 1023; skipped++) next = next.next;
    link.next = next;
  }
}

// The scenarios below run in 40 MiB, so each phase must reuse the memory of the one before.

scenarios.set("changeSize", (size: u32): void => {
  leaveSurvivors();
  hoard(16 * MIB, size);
  console.log("survived");
});

scenarios.set("smallThenHuge", (_: u32): void => {
  chainOf(24 * MIB);
  new ArrayBuffer(24 * MIB);
  chainOf(24 * MIB);
  console.log("survived");
});

scenarios.set("hugeAgain", (_: u32): void => {
  new ArrayBuffer(24 * MIB);
  __collect();
  for (let round = 0; round < 1000; round++) {
    chainOf(32 * 1024);
    survivors = new Link(survivors);
  }
  new ArrayBuffer(24 * MIB);
  console.log("survived");
});

scenarios.set("growingBuffer", (_: u32): void => {
  for (let size = 1000; size < 2 * MIB; size += 8000) {
    new ArrayBuffer(size);
    survivors = new Link(survivors);
  }
  console.log("survived");
});

scenarios.set("unmanaged", (_: u32): void => {
  chainOf(24 * MIB);
  for (let left = 24 * MIB; left > 0; left -= 16) heap.alloc(12);
  console.log("survived");
});

scenarios.set("exhaustSmall", (_: u32): void => {
  while (true) survivors = new Link(survivors);
});

scenarios.set("doubleFree", (_: u32): void => {
  const block = heap.alloc(40);
  heap.free(block);
  heap.free(block);
});

/** The number of collections that have started, and the number that have finished. */
const started = shared(4);
const finished = shared(4);
const isDone = shared(4);
const ready = semInit(0);

function collectUntilDone(_: u32): void {
  survivors = chainOf(10 * MIB);
  while (!load<bool>(isDone)) {
    store<u32>(started, load<u32>(started) + 1);
    if (load<u32>(started) == 1) semSignal(ready);
    __collect();
    store<u32>(finished, load<u32>(started));
  }
}

function isCollecting(): bool {
  return load<u32>(started) > load<u32>(finished);
}

// Run this with icount, so that a cycle is an instruction.
scenarios.set("latency", (_: u32): void => {
  activate(collectUntilDone, 0, 1);
  semWait(ready);
  let longest: u64 = 0;
  for (let round = 0; round < 5; round++) {
    const before = cycles();
    sleep(1);
    longest = max(longest, cycles() - before);
  }
  console.log("longest sleep", longest, "in collection", load<u32>(started), isCollecting());
  console.log(receiveMessage().text());
  store<bool>(isDone, true);
});

export function main(): void {
  playScenario();
}
