// What wasm cannot say, implemented in boot/imports.h. Only `system` may import these.

export type VirtualAddress = u64;
export type PhysicalAddress = u64;
/** Makes a device's memory reachable, and says where. */
export type Mapper = (start: PhysicalAddress, size: u64) => VirtualAddress;

export declare function peek8(address: VirtualAddress): u8;
export declare function peek16(address: VirtualAddress): u16;
export declare function peek32(address: VirtualAddress): u32;
export declare function peek64(address: VirtualAddress): u64;
export declare function poke16(address: VirtualAddress, value: u16): void;
export declare function poke32(address: VirtualAddress, value: u32): void;
export declare function poke64(address: VirtualAddress, value: u64): void;
export declare function copy(to: VirtualAddress, from: VirtualAddress, size: u64): void;
export declare function fill(to: VirtualAddress, byte: u8, size: u64): void;

/** What CPUID's leaf 1 gives in EDX. */
export declare function cpuFeatures(): u32;
export declare function readMsr(register: u32): u64;
export declare function writeMsr(register: u32, value: u64): void;
/** Loads CR3, which also empties the TLB. */
export declare function loadPageTables(root: PhysicalAddress): void;
/** Sleeps with interrupts on until one has been handled. */
export declare function awaitInterrupt(): void;
/** Spins with interrupts on, for a thousand instructions. */
export declare function admitInterrupts(): void;
export declare function halt(): void;

/**
 * Moves from one kernel stack to another, and returns when some process moves back. Both
 * arguments point at a `Context`. A stack at rest has a frame pointer and a return address on top.
 */
export declare function switchContext(from: usize, to: usize): void;
/** The calling function's frame: the caller's frame pointer, then a return address. */
export declare function frameAddress(): VirtualAddress;
/** Drops to ring 3. With a `body` of 0 the program starts afresh, else its memory is a copy. */
export declare function enterProgram(stack: VirtualAddress, body: u32, arg: u32): void;

/** Loads `io`'s data and runs its top-level code. */
export declare function instantiateIo(): void;

/** The bytes that the program's globals take. */
export declare function instanceSize(): u32;

// Addresses that the linker chose. In the image, virtual and physical addresses are equal.
export declare function kernelTextEnd(): VirtualAddress;
export declare function kernelConstantsEnd(): VirtualAddress;
export declare function programTextEnd(): VirtualAddress;
export declare function programConstantsEnd(): VirtualAddress;
export declare function ioFrames(): PhysicalAddress;
export declare function systemMemory(): VirtualAddress;
/** Where a new process's first switch returns to; it calls `startProcess`. */
export declare function processEntry(): VirtualAddress;
/** Where every primitive returns to. */
export declare function primitiveExit(): VirtualAddress;

/** What `switchContext` needs to know of a process. */
@unmanaged
export class Context {
  stackPointer: VirtualAddress;
  kernelStackTop: VirtualAddress;
  linearMemory: VirtualAddress;
}
