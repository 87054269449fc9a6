// The system calls that only a kernel built for marking has.
declare function examine(request: i32, argument: u32): u32;
export declare function isAlive(process: u32): bool;
export declare function letOthersRun(): void;
export declare function hideUserAddresses(): void;
export declare function reportAndStop(): void;
export declare function readPlan(first: bool): u32;

/** Makes a request of the kernel: a `Probe`, or one of the device's. */
export function ask(request: i32, argument: u32 = 0): u32 {
  return examine(request, argument);
}
