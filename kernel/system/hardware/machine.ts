// Operations that wasm cannot express, implemented in boot/imports.h. Only `system` may import
// them.

export type VirtualAddress = u64;
export type PhysicalAddress = u64;
/** Maps a device's memory, and returns its virtual address. */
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

/** The feature bits that CPUID leaf 1 returns in EDX. */
export declare function cpuFeatures(): u32;
export declare function readMsr(register: u32): u64;
export declare function writeMsr(register: u32, value: u64): void;
/** Loads CR3, which also flushes the TLB. */
export declare function loadPageTables(root: PhysicalAddress): void;
/** Sleeps with interrupts on until one has been handled. */
export declare function awaitInterrupt(): void;
/** Spins for a thousand instructions with interrupts on. */
export declare function admitInterrupts(): void;
export declare function halt(): void;
/**
 * Stores `value` at an offset in this module's memory if `expected` is there, and returns true if it
 * did. It is one instruction (CMPXCHG), so no interrupt can come between the test and the store.
 */
export declare function compareAndSwap(offset: usize, expected: i64, value: i64): bool;

/**
 * Switches from one kernel stack to another, and returns when some process switches back. Both
 * arguments point at a `Context`. A saved stack has a frame pointer and a return address on top.
 */
export declare function switchContext(from: usize, to: usize): void;
/**
 * The address of the calling function's stack frame, which holds a frame pointer and then a return
 * address.
 */
export declare function frameAddress(): VirtualAddress;
/**
 * Enters ring 3. A `body` of 0 starts the program from the beginning. Any other runs in a copy of
 * the parent's memory.
 */
export declare function enterProgram(stack: VirtualAddress, body: u32, arg: u32): void;

/** Loads `io`'s data and runs its top-level code. */
export declare function instantiateIo(): void;

/** The size in bytes of the program's wasm globals. */
export declare function instanceSize(): u32;

// Addresses that the linker chose. In the image, virtual and physical addresses are equal.
export declare function kernelTextEnd(): VirtualAddress;
export declare function kernelConstantsEnd(): VirtualAddress;
export declare function programTextEnd(): VirtualAddress;
export declare function programConstantsEnd(): VirtualAddress;
export declare function ioFrames(): PhysicalAddress;
export declare function systemMemory(): VirtualAddress;
/**
 * The address that a new process's first context switch returns to. The code there calls
 * `startProcess`.
 */
export declare function processEntry(): VirtualAddress;
/** The address that every primitive returns to. */
export declare function primitiveExit(): VirtualAddress;

/** The part of a process that `switchContext` uses. */
@unmanaged
export class Context {
  stackPointer: VirtualAddress;
  kernelStackTop: VirtualAddress;
  linearMemory: VirtualAddress;
}
