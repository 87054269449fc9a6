// The primitives (system calls). Each one calls the kernel function of the same name that is marked
// as a primitive.

export declare function receive(src: usize, msg: usize, len: usize): bool;
export declare function receiveWithin(ms: u32, message: usize): bool;
export declare function send(dst: u32, msg: usize, len: u64): bool;
export declare function address(): u32;

export declare function activate(body: usize, arg: u32, priority: u32): i32;
export declare function terminate(): void;
export declare function shared(size: usize): usize;
export declare function semInit(value: u32): i32;
export declare function semWait(id: i32): void;
export declare function semWaitWithin(id: i32, ms: u32): bool;
export declare function semSignal(id: i32): void;
export declare function delay(ticks: u32): void;
export declare function sleep(ms: u32): void;
export declare function nanoseconds(): u64;
export declare function wallClock(): i64;
export declare function processId(): i32;
export declare function freeMemory(): u64;
export declare function shutdown(status: u8): void;

export declare function write(text: usize, size: u32): void;
export declare function read(text: usize, size: u32): u32;
export declare function readUnlessEnded(text: usize, size: u32): i32;
/** Aborts the caller. `message` and `file` are strings, or 0. */
export declare function fail(message: usize, file: usize, line: u32): void;

/** Not a system call: ring 3 may read the time-stamp counter. */
export declare function cycles(): u64;
