/*
 * A Multiboot kernel that KVM cannot run. The address has no RAM, so KVM has to emulate the
 * instruction, and its emulator does not support this one.
 */
    .code32
header:
    .long 0x1badb002, 1 << 16, -(0x1badb002 + (1 << 16))
    .long 0x100000, 0x100000, 0, 0, 0x100000 + entry - header
entry:
    mov %cr4, %eax
    or $1 << 9, %eax /* SSE */
    mov %eax, %cr4
    ldmxcsr 0xd0000000
1:  jmp 1b
    .org 8192
