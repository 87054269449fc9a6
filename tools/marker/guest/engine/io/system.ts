// The primitives of `system` that the marker's part of `io` calls, with interrupts off.
export declare function primitive_postponeDeadline(): void;
export declare function primitive_raiseInterrupt(irq: u32): void;
export declare function primitive_terminate(): void;
export declare function primitive_readPlan(first: bool): u32;
export declare function primitive_reportAndStop(): void;
