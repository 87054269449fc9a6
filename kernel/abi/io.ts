// The exports of the `io` module that `system` calls.

/** Runs a function of `io` as the body of a process; 0 is the one that starts the drivers. */
export declare function run(body: u32): void;

// These run with interrupts off, and never block.

/** Whether a queued message has yet to leave the machine. */
export declare function isSending(): bool;
/** Logs the state of the network card's ring. */
export declare function describe(): void;
export declare function driverField(field: u32): u32;
