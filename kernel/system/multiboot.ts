// Reads the boot loader's information (Multiboot 0.6.96, section 3.3). It lies in memory that the
// frame allocator will use, so all of it is read before the first frame is allocated.
import { LINE_TABLE_MAGIC } from "../abi/host";
import { DIRECT_MAP } from "../abi/layout";
import { readAcpiTables, searchBiosForAcpi, searchForAcpi } from "./hardware/acpi";
import { addRegion } from "./memory/frames";
import { imageEnd, lineTableModule } from "./memory/kernel_space";
import {
  PhysicalAddress,
  VirtualAddress,
  copy,
  peek32,
  peek64,
  peek8,
  systemMemory,
} from "./hardware/machine";
import { parseOptions } from "./hardware/options";
import { FONT_SIZE, font, framebuffer } from "./hardware/screen";

/** Offsets in the information structure. */
enum Info {
  Flags = 0,
  CommandLine = 16,
  ModuleCount = 20,
  Modules = 24,
  MemoryMapSize = 44,
  MemoryMap = 48,
  FramebufferAddress = 88,
  FramebufferPitch = 96,
  FramebufferWidth = 100,
  FramebufferHeight = 104,
  FramebufferDepth = 108,
  FramebufferType = 109,
}

enum Has {
  CommandLine = 1 << 2,
  Modules = 1 << 3,
  MemoryMap = 1 << 6,
  Framebuffer = 1 << 12,
}

/** Offsets in an entry of the memory map. */
enum Entry {
  Size = 0,
  Start = 4,
  Length = 12,
  Type = 20,
}

/** Offsets in an entry of the list of modules. */
enum Module {
  Start = 0,
  End = 4,
  Next = 16,
}

const USABLE_RAM: u32 = 1;
const ACPI_TABLES: u32 = 3;
const RGB_FRAMEBUFFER: u8 = 1;

function follow(pointer: VirtualAddress): VirtualAddress {
  return DIRECT_MAP + peek32(pointer);
}

export function readBootInformation(address: PhysicalAddress): void {
  const info = DIRECT_MAP + address;
  const flags = peek32(info + Info.Flags);
  if (flags & Has.CommandLine) parseOptions(follow(info + Info.CommandLine));
  if (flags & Has.Modules)
    readModules(follow(info + Info.Modules), peek32(info + Info.ModuleCount));
  searchBiosForAcpi();
  if (flags & Has.MemoryMap)
    readMemoryMap(follow(info + Info.MemoryMap), peek32(info + Info.MemoryMapSize));
  readAcpiTables();
  if (flags & Has.Framebuffer && peek8(info + Info.FramebufferType) == RGB_FRAMEBUFFER) {
    framebuffer.address = peek64(info + Info.FramebufferAddress);
    framebuffer.pitch = peek32(info + Info.FramebufferPitch);
    framebuffer.width = peek32(info + Info.FramebufferWidth);
    framebuffer.height = peek32(info + Info.FramebufferHeight);
    framebuffer.bytesPerPixel = (<u32>peek8(info + Info.FramebufferDepth) + 7) / 8;
  }
}

/** The first boot module is the font. The second is the table that diagnosis/line_table.ts reads. */
function readModules(list: VirtualAddress, count: u32): void {
  if (count > 0)
    copy(systemMemory() + changetype<usize>(font), follow(list + Module.Start), FONT_SIZE);
  if (count > 1 && peek32(follow(list + Module.Next + Module.Start)) == LINE_TABLE_MAGIC) {
    lineTableModule.start = peek32(list + Module.Next + Module.Start);
    lineTableModule.end = peek32(list + Module.Next + Module.End);
  }
}

function readMemoryMap(map: VirtualAddress, size: u32): void {
  for (let entry = map; entry < map + size; entry += peek32(entry + Entry.Size) + 4) {
    const first = peek64(entry + Entry.Start);
    const end = first + peek64(entry + Entry.Length);
    // Multiboot does not say where UEFI keeps ACPI's root pointer, so search the memory that holds
    // the ACPI tables.
    if (peek32(entry + Entry.Type) == ACPI_TABLES) searchForAcpi(first, end, 4);
    if (peek32(entry + Entry.Type) != USABLE_RAM) continue;
    const start = max(first, imageEnd());
    addRegion(start, min(end, lineTableModule.start));
    addRegion(max(start, lineTableModule.end), end);
  }
}
