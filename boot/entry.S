/*
 * The entry point. The boot loader jumps here in 32-bit mode, and this calls kernel_main in long
 * mode.
 */

#define MULTIBOOT_MAGIC 0x1badb002
#define MULTIBOOT_FLAGS 3 /* align modules, give a memory map */
#define LONG_MODE_AND_NX (1 << 29 | 1 << 20)
#define EFER 0xc0000080

    .section .multiboot, "a"
    .long MULTIBOOT_MAGIC, MULTIBOOT_FLAGS, -(MULTIBOOT_MAGIC + MULTIBOOT_FLAGS)
    .long 0, 0, 0, 0, 0
    .long 1, 80, 25, 0 /* prefer text mode; `nucleo image` sets the flag that enables this */

    .text
    .code32
    .globl entry
entry:
    mov $boot_stack_top, %esp
    mov %ebx, %edi /* the boot information, kernel_main's argument */
    push $0 /* Multiboot leaves most flags undefined */
    popf

    mov $0x80000000, %eax
    cpuid
    cmp $0x80000001, %eax
    jb no_long_mode
    mov $0x80000001, %eax
    cpuid
    not %edx
    test $LONG_MODE_AND_NX, %edx
    jnz no_long_mode

    /* Map the first 4 GiB at 0 and at DIRECT_MAP, until `system` makes the real tables. */
    movl $boot_level2 + 3, boot_level3
    movl $boot_level2 + 3, boot_level3 + (DIRECT_MAP >> 39) * 8
    .irp gib, 0, 1, 2, 3
    movl $boot_level1 + \gib * 4096 + 3, boot_level2 + \gib * 8
    .endr
    xor %ecx, %ecx
1:  mov %ecx, %eax
    shl $21, %eax
    or $0x83, %eax /* present, writable, 2 MiB */
    mov %eax, boot_level1(, %ecx, 8)
    inc %ecx
    cmp $2048, %ecx
    jb 1b

    mov $boot_level3, %eax
    mov %eax, %cr3
    mov $(1 << 5 | 1 << 9 | 1 << 10), %eax /* long page tables, SSE and its exceptions */
    mov %eax, %cr4
    mov $EFER, %ecx
    rdmsr
    or $(1 << 0 | 1 << 8 | 1 << 11), %eax /* syscall, long mode, no-execute */
    wrmsr
    mov $0x80010033, %eax /* paging, write protection in ring 0, a working FPU */
    mov %eax, %cr0
    lgdt gdt_pointer
    ljmp $0x08, $long_mode

/*
 * Prints an error on the screen and the serial port. A CPU this old boots by BIOS, so text mode
 * works.
 */
no_long_mode:
    mov $0xb8000, %edi
    mov $0x0720, %ax
    mov $80 * 25, %ecx
    rep stosw
    mov $0xb8000, %edi
    mov $error_message, %esi
1:  mov $0x3fd, %dx
    mov $10000, %ecx /* poll the port this many times, then give up */
3:  in %dx, %al
    test $0x20, %al
    loopz 3b
    lodsb
    test %al, %al
    jz 2f
    mov $0x3f8, %dx
    out %al, %dx
    cmp $' ', %al
    jb 1b
    stosw
    jmp 1b
2:  hlt
    jmp 2b

    .code64
long_mode:
    mov $0x10, %eax
    mov %eax, %ss
    mov %eax, %ds
    mov %eax, %es
    mov $boot_stack_top, %esp
    xor %ebp, %ebp
    call kernel_main

    .section .rodata
error_message:
    .asciz "[nucleo] this CPU lacks long mode or no-execute: make the machine a 64-bit one\r\n"

    .data
    .balign 8
    .globl gdt
gdt: /* in the order that syscall and sysret need */
    .quad 0
    .quad 0x00af9b000000ffff /* 0x08 kernel code */
    .quad 0x00cf93000000ffff /* 0x10 kernel data */
    .quad 0x00cff3000000ffff /* 0x18 user data */
    .quad 0x00affb000000ffff /* 0x20 user code */
    .quad 0, 0               /* 0x28 task state, filled in by cpu_tables.h */
gdt_pointer:
    .word . - gdt - 1
    .long gdt

    .bss
    .balign 4096
boot_level3: .skip 4096
boot_level2: .skip 4096
boot_level1: .skip 4 * 4096
    .skip 16384
boot_stack_top:

    .section .note.GNU-stack, "", @progbits
