// The primitive of `system` that clock.ts calls, with interrupts off.
export declare function primitive_expireAlarmsUntil(time: u64): void;
