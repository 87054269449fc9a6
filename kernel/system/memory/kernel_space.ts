// The mappings that every process has in common: the image, `io`, RAM and devices.
import {
  DIRECT_MAP,
  IMAGE_START,
  IO_DEVICE_WINDOW,
  IO_MEMORY,
  IO_MEMORY_SIZE,
  PAGE_SIZE,
  SYSTEM_MEMORY_SIZE,
} from "../../abi/layout";
import { panic } from "../hardware/panic";
import { Region, pageCeiling, pageFloor, regionCount, regions } from "./frames";
import {
  PhysicalAddress,
  VirtualAddress,
  ioFrames,
  kernelConstantsEnd,
  kernelTextEnd,
  programConstantsEnd,
  programTextEnd,
  systemMemory,
} from "../hardware/machine";
import {
  CODE,
  CONSTANTS,
  DATA,
  DEVICE,
  USER,
  createPageTables,
  mapFrames,
  usePageTables,
} from "./paging";

/**
 * The boot module that maps code addresses to source lines. It is used in place, so its frames are
 * never freed.
 */
export const lineTableModule = changetype<Region>(memory.data(offsetof<Region>(), 8));

export function imageEnd(): PhysicalAddress {
  return systemMemory() + SYSTEM_MEMORY_SIZE;
}

/** Maps the frames from `start` to `end` at `base` plus their own address. */
function mapAt(base: u64, start: PhysicalAddress, end: PhysicalAddress, flags: u64): void {
  if (!mapFrames(base + start, start, end - start, flags)) panic("too little RAM to boot");
}

/**
 * Builds the kernel's page tables, replacing the boot code's unrestricted mapping of the first 4
 * GiB.
 */
export function mapKernel(): void {
  createPageTables();
  mapAt(0, IMAGE_START, kernelTextEnd(), CODE);
  mapAt(0, kernelTextEnd(), kernelConstantsEnd(), CONSTANTS);
  mapAt(0, kernelConstantsEnd(), programTextEnd(), CODE | USER);
  mapAt(0, programTextEnd(), programConstantsEnd(), CONSTANTS | USER);
  mapAt(0, programConstantsEnd(), ioFrames(), DATA);
  // The first page of each linear memory is left unmapped, so that a null pointer faults.
  mapAt(IO_MEMORY - ioFrames(), ioFrames() + PAGE_SIZE, ioFrames() + IO_MEMORY_SIZE, DATA);
  mapAt(0, systemMemory() + PAGE_SIZE, imageEnd(), DATA);
  for (let index: u32 = 0; index < regionCount; index++) {
    mapAt(DIRECT_MAP, regions[index].start, regions[index].end, DATA);
  }
  mapAt(DIRECT_MAP, pageFloor(lineTableModule.start), pageCeiling(lineTableModule.end), CONSTANTS);
  usePageTables();
}

export function mapDevice(start: PhysicalAddress, size: u64): VirtualAddress {
  mapAt(DIRECT_MAP, pageFloor(start), pageCeiling(start + size), DEVICE);
  return DIRECT_MAP + start;
}

let windowUsed: u32 = 0;

/** Maps a device's registers into the memory of `io`, and returns their offset there. */
export function mapRegisters(start: PhysicalAddress, size: u32): usize {
  const first = pageFloor(start);
  const end = pageCeiling(start + size);
  const window = IO_DEVICE_WINDOW + windowUsed;
  windowUsed += <u32>(end - first);
  mapAt(IO_MEMORY + window - first, first, end, DEVICE);
  return window + <u32>(start - first);
}
