/* The ring 3 side: wraps one translation unit of a program, and implements its system calls. */
#include "wasm-rt.h"

/* The kernel keeps the process's memory in this register. Its globals are just below. */
register u8 *user_base __asm__("r15");
#define user_instance (*(struct user_globals *)(user_base - INSTANCE_ROOM))
#define user_size user_instance.memory_size

/*
 * The build generates a stub with this macro for each primitive that the program declares, and the
 * linker supplies the primitive's number. The kernel preserves only rbp, rsp and r15. `syscall`
 * overwrites rcx, so the five arguments go in the registers of C's arguments 1, 2, 3, 5 and 6.
 */
#define SYSCALL(name, a, b, c, d, e)                                                            \
    ({                                                                                          \
        u64 rax, rdi = a, rsi = b, rdx = c, fourth = d, fifth = e;                              \
        register u64 r8 __asm__("r8") = fourth, r9 __asm__("r9") = fifth;                       \
        __asm__ volatile("mov $primitive_number_" #name ", %%eax; syscall"                      \
                         : "=a"(rax), "+D"(rdi), "+S"(rsi), "+d"(rdx), "+r"(r8), "+r"(r9),      \
                           "+r"(user_base) /* or gcc would keep a copy across the call */       \
                         :: "rbx", "rcx", "r10", "r11", "r12", "r13", "r14", "xmm0",     \
                            "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8",     \
                            "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15", "memory"); \
        rax;                                                                                    \
    })
/* An argument that the primitive ignores. It takes no instruction to set. */
#define ANY ({ u64 any; __asm__ volatile("" : "=r"(any)); any; })

#define w2c_primitives_cycles __builtin_ia32_rdtsc

static void wasm_trap(u32 kind) {
    KEEP_FRAME;
    for (;;) SYSCALL(trap, kind, ANY, ANY, ANY, ANY);
}

#define user_grow(more) ({                                                       \
    u64 before = user_size / WASM_PAGE_SIZE, after = before + (more);            \
    bool grown = (u32)SYSCALL(growMemory, after >> 32 ? UINT32_MAX : after, ANY, ANY, ANY, ANY); \
    if (grown) user_size = after * WASM_PAGE_SIZE;                               \
    grown ? before : (u64)-1; })
#define user_allocate(pages) if (user_grow(pages) != 0) TRAP(OUT_OF_MEMORY)

/*
 * The unit with the program's own code defines where a process starts. A `body` means an activated
 * process.
 */
void user_instantiate(void), w2c_user_main(void), w2c_user_runBody(u32 body, u32 arg);
#define DECLARE_INSTANCE(module)
#define DEFINE_INSTANCE(module)                                          \
    EXPORTED const u32 instance_size = sizeof(struct user_globals);      \
    EXPORTED void program_start(u32 body, u32 arg) {                     \
        if (body) w2c_user_runBody(body, arg);                           \
        else user_instantiate(), w2c_user_main();                        \
        SYSCALL(terminate, ANY, ANY, ANY, ANY, ANY);                     \
    }

#include UNIT
