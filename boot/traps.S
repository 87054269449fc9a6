/* The entry points into the kernel: interrupts, exceptions and system calls. */

#define KERNEL_STACK_TOP task_state + 4
#define USER_FLAGS 0x202 /* interrupts on, no port access */

    .text

/* 256 stubs of 16 bytes. Each leaves an error code and its vector on the stack. */
    .balign 16
    .globl trap_stubs
trap_stubs:
    .set vector, 0
    .rept 256
    .balign 16
    .if vector >= 32 || (0x60227d00 >> vector & 1) == 0 /* the CPU pushes no error code */
    push $0
    .endif
    push $vector
    jmp trap
    .set vector, vector + 1
    .endr

/* Builds a `struct trap_frame` for kernel_trap, which may switch processes before it returns. */
trap:
    .cfi_startproc simple
    .cfi_signal_frame
    .cfi_def_cfa %rsp, 0
    .irp register, rax, rbx, rcx, rdx, rsi, rdi, r8, r9, r10, r11, r12, r13, r14
    push %\register
    .endr
    mov 15 * 8(%rsp), %rax /* the interrupted instruction, stored like a return address */
    inc %rax
    push %rax
    push %rbp
    mov %rsp, %rbp
    .cfi_def_cfa %rbp, 17 * 8
    .cfi_offset %rbp, -17 * 8
    .cfi_offset %rip, 0
    .cfi_offset %rsp, 3 * 8
    cld
    sub $512, %rsp /* the CPU aligned the stack to 16 bytes, 22 words ago */
    testb $3, 18 * 8(%rbp) /* only ring 3 uses floating point */
    jz 1f
    fxsave64 (%rsp)
1:  mov %rbp, %rdi
    call kernel_trap
    testb $3, 18 * 8(%rbp)
    jz 2f
    fxrstor64 (%rsp)
2:  leave
    add $8, %rsp
    .irp register, r14, r13, r12, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rbx, rax
    pop %\register
    .endr
    add $16, %rsp
    iretq
    .cfi_endproc

/* A system call is a C call with its number in al. It preserves only rbp, rsp and r15. */
    .globl primitive_entry, primitiveExit
primitive_entry:
    .cfi_startproc simple
    .cfi_signal_frame
    .cfi_def_cfa %rsp, 0
    mov %rsp, %r11
    mov KERNEL_STACK_TOP(%rip), %rsp
    push %r11
    push %rcx
    .cfi_def_cfa %rsp, 16
    .cfi_offset %rsp, -8
    .cfi_offset %rip, -16
    movzbl %al, %eax
    call *primitives(, %rax, 8)
primitiveExit:
    pop %rcx
    mov $USER_FLAGS, %r11d
    pop %rsp
    sysretq
    .cfi_endproc

/*
 * The kernel is compiled with no callee-saved registers, so there are none to save. See `Context`.
 */
    .globl switch_context
switch_context:
    push %rbp
    mov %rsp, systemMemory(%rdi)
    mov systemMemory + 8(%rsi), %rax
    mov %rax, KERNEL_STACK_TOP(%rip)
    mov systemMemory + 16(%rsi), %r15
    mov systemMemory(%rsi), %rsp
    pop %rbp
    ret

    .globl processEntry
processEntry:
    .cfi_startproc
    .cfi_undefined %rip
    call kernel_start_process
    .cfi_endproc

/* enter_program(body, arg, stack) calls program_start(body, arg) in ring 3. */
    .globl enter_program
enter_program:
    mov %rdx, %rsp
    push $0
    mov $program_start, %ecx
    mov $USER_FLAGS, %r11d
    xor %ebp, %ebp
    sysretq

    .section .note.GNU-stack, "", @progbits
