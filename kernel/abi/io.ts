// The exports of the `io` module that `system` calls.

/** Runs a function of `io` as the body of a process. A `body` of 0 starts the drivers. */
export declare function run(body: u32): void;

// The functions below run with interrupts off, and never block.

/** True if a queued message has not left the machine yet. */
export declare function isSending(): bool;
/** Logs the state of the network card's ring. */
export declare function describe(): void;
export declare function driverField(field: u32): u32;
