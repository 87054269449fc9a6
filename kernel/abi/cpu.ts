// Single CPU instructions, implemented in boot/imports.h. Each call is also a compiler barrier: the
// compiler completes earlier stores before the call, and repeats loads after it.

export declare function inb(port: u16): u8;
export declare function inw(port: u16): u16;
export declare function inl(port: u16): u32;
export declare function outb(port: u16, value: u8): void;
export declare function outw(port: u16, value: u16): void;
export declare function outl(port: u16, value: u32): void;

export declare function disableInterrupts(): void;
export declare function enableInterrupts(): void;
