// The system calls that only a kernel built for marking has.
export declare function stage(src: u32, msg: usize, len: u32): void;
export declare function takeSent(into: usize): bool;
export declare function examine(request: u32, argument: u32): u32;
export declare function isAlive(process: u32): bool;
export declare function hideUserAddresses(): void;
export declare function reportAndStop(withPlace: bool): void;
export declare function nextScriptByte(): u32;
