// The memory of one process. Its slot of the address space starts with a control area, which wasm
// cannot address:
//
//   guard | kernel stack | guard | user stack, growing down | guard | globals | linear memory
import {
  DIRECT_MAP,
  INSTANCE_ROOM,
  PAGE_SIZE,
  SHARED_START,
  USER_DATA_START,
  USER_SLOTS,
  USER_SLOT_SIZE,
} from "../../abi/layout";
import { Table } from "../../abi/table";
import { panic } from "../hardware/panic";
import { pageCeiling, pageFloor, takeFrameApart } from "./frames";
import {
  Context,
  PhysicalAddress,
  VirtualAddress,
  copy,
  fill,
  instanceSize,
} from "../hardware/machine";
import {
  DATA,
  USER,
  frameOf,
  hasFramesFor,
  mapFresh,
  mapPage,
  prepareRange,
  release,
} from "./paging";

const KERNEL_STACK_TOP: u64 = 0x10000;
const KERNEL_STACK_SIZE: u64 = 0x4000;
const USER_STACK_BOTTOM: u64 = 0x40000;
const USER_STACK_TOP: u64 = USER_STACK_BOTTOM + 0x100000;
/** The part of the user stack that is mapped at the start. The rest is mapped on first use. */
const USER_STACK_START_SIZE: u64 = 0x3000;
const INSTANCE: u64 = USER_STACK_TOP + 0x10000;
const LINEAR_MEMORY: u64 = INSTANCE + INSTANCE_ROOM;
/** One wasm page short of 4 GiB, so that the heap's end address fits in 32 bits. */
const MAX_MEMORY_SIZE: u64 = 0xffff0000;

const SHARED_SIZE: u32 = USER_DATA_START - SHARED_START;
const SHARED_PAGES: u32 = SHARED_SIZE / PAGE_SIZE;
const sharedFrames = changetype<Table<PhysicalAddress>>(memory.data(SHARED_PAGES * 8, 8));
let sharedUsed: u32 = 0;

/** The part of a process that describes its memory. */
@unmanaged
export class Space extends Context {
  /** The size of the linear memory. Every user pointer is checked against this copy. */
  memorySize: u64;
  id: u32;
  /** True if the process's last request for memory failed, which explains the trap that follows. */
  outOfMemory: bool;
}

function controlArea(space: Space): VirtualAddress {
  return USER_SLOTS + USER_SLOT_SIZE * (space.id - 1);
}

export function userStackTop(space: Space): VirtualAddress {
  return controlArea(space) + USER_STACK_TOP;
}

function instanceOf(space: Space): VirtualAddress {
  return controlArea(space) + INSTANCE;
}

/** Allocates what all processes share. */
export function initSpaces(count: u32): void {
  if (!prepareRange(USER_SLOTS, USER_SLOT_SIZE * count)) panic("too little RAM to boot");
  for (let page: u32 = 0; page < SHARED_PAGES; page++) {
    sharedFrames[page] = takeFrameApart(page > 0 ? sharedFrames[page - 1] : 0);
    if (sharedFrames[page] == 0) panic("too little RAM to boot");
    fill(DIRECT_MAP + sharedFrames[page], 0, PAGE_SIZE);
  }
  if (instanceSize() > INSTANCE_ROOM) panic("the program has too many globals");
}

// Each of the next three functions returns false if frames run out. The caller then calls
// `releaseSpace`.

export function mapKernelStack(space: Space): bool {
  space.linearMemory = controlArea(space) + LINEAR_MEMORY;
  space.memorySize = 0;
  space.kernelStackTop = controlArea(space) + KERNEL_STACK_TOP;
  return mapFresh(space.kernelStackTop - KERNEL_STACK_SIZE, KERNEL_STACK_SIZE, DATA, false);
}

/**
 * Maps everything that ring 3 needs, except the program's data, which the program requests with
 * `growMemory`.
 */
export function mapUserSpace(space: Space): bool {
  if (!hasFramesFor(0)) return false;
  for (let page: u32 = 0; page < SHARED_PAGES; page++) {
    const address = space.linearMemory + SHARED_START + page * PAGE_SIZE;
    mapPage(address, sharedFrames[page], DATA | USER);
  }
  space.memorySize = USER_DATA_START;
  return (
    mapFresh(userStackTop(space) - USER_STACK_START_SIZE, USER_STACK_START_SIZE, DATA | USER) &&
    mapFresh(instanceOf(space), pageCeiling(instanceSize()), DATA | USER)
  );
}

/** Copies the parent's globals and heap to the child. */
export function copySpace(child: Space, parent: Space): bool {
  if (!growTo(child, parent.memorySize, false)) return false;
  // Write through the direct map. In QEMU's TLB, each page of the child would evict the parent's.
  for (let at: u64 = USER_DATA_START; at < parent.memorySize; at += PAGE_SIZE)
    copy(DIRECT_MAP + frameOf(child.linearMemory + at), parent.linearMemory + at, PAGE_SIZE);
  copy(instanceOf(child), instanceOf(parent), instanceSize());
  return true;
}

export function releaseSpace(space: Space): void {
  release(controlArea(space), space.linearMemory + space.memorySize);
}

export function growTo(space: Space, size: u64, zeroed: bool = true): bool {
  if (size < space.memorySize || size > MAX_MEMORY_SIZE) return false;
  const end = space.linearMemory + space.memorySize;
  if (!mapFresh(end, size - space.memorySize, DATA | USER, zeroed)) return false;
  space.memorySize = size;
  return true;
}

/** Allocates zeroed bytes of shared memory. Returns their address, or 0 if too few are left. */
export function takeShared(space: Space, size: u32): u32 {
  if (size > SHARED_SIZE - sharedUsed || sharedUsed == SHARED_SIZE) return 0;
  const address = SHARED_START + sharedUsed;
  sharedUsed += (size + 7) & ~7;
  fill(space.linearMemory + address, 0, size);
  return address;
}

/** Translates a pointer of a process, or with no process one to shared memory. Returns 0 if it is bad. */
export function physicalAddressIn(space: Space | null, pointer: u64): PhysicalAddress {
  if (pointer < SHARED_START || pointer >= (space ? space.memorySize : USER_DATA_START)) return 0;
  const frame = space
    ? frameOf(space.linearMemory + pointer)
    : sharedFrames[<u32>(pointer - SHARED_START) / PAGE_SIZE];
  return frame + (pointer % PAGE_SIZE);
}

/** True if an address is in the user stack or in the guard area below it. */
export function isUserStack(space: Space, address: VirtualAddress): bool {
  return address >= space.kernelStackTop && address < userStackTop(space);
}

/**
 * Maps the stack page that a process touched. Returns false on a stack overflow, or if frames run
 * out.
 */
export function growUserStack(space: Space, address: VirtualAddress): bool {
  if (address < controlArea(space) + USER_STACK_BOTTOM) return false;
  space.outOfMemory = !mapFresh(pageFloor(address), PAGE_SIZE, DATA | USER);
  return !space.outOfMemory;
}
