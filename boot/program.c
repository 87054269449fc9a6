/* The ring-3 side: the program's wasm instance, and its system calls. */
#include "wasm-rt.h"

#include "primitives.h"

/* The kernel preserves no register but rbp and rsp, and other processes may run meanwhile. */
#define SYSCALL(name, a, b, c)                                                                 \
    ({                                                                                         \
        u64 rax = PRIMITIVE_##name, rdi = a, rsi = b, rdx = c;                                 \
        __asm__ volatile("syscall" : "+a"(rax), "+D"(rdi), "+S"(rsi), "+d"(rdx)::"rbx", "rcx", \
                         "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15", "xmm0", "xmm1", \
                         "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9",       \
                         "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15", "memory");      \
        rax;                                                                                   \
    })
/* A register that the primitive ignores, so that no instruction is spent on it. */
#define ANY ({ u64 any; __asm__ volatile("" : "=r"(any)); any; })

struct w2c_primitives;
#define MODULE struct w2c_primitives *module __attribute__((unused))
#define NONE(name, result) (MODULE) { return (result)SYSCALL(name, ANY, ANY, ANY); }
#define ONE(name, result) (MODULE, u32 a) { return (result)SYSCALL(name, a, ANY, ANY); }
#define TWO(name, result) (MODULE, u32 a, u32 b) { return (result)SYSCALL(name, a, b, ANY); }
#define THREE(name, result) (MODULE, u32 a, u32 b, u32 c) { return (result)SYSCALL(name, a, b, c); }
#define TWO_AND_LONG(name, result) (MODULE, u32 a, u32 b, u64 c) { return SYSCALL(name, a, b, c); }
#define STUB(module, name, result, arguments) \
    INLINE result w2c_primitives_##name arguments(name, result)
PRIMITIVES(STUB)

INLINE u64 w2c_primitives_cycles(MODULE) {
    return __builtin_ia32_rdtsc();
}

static void wasm_rt_trap(u32 kind) {
    KEEP_FRAME;
    for (;;) w2c_primitives_trap(NULL, kind);
}

static u64 wasm_rt_grow_memory(wasm_rt_memory_t *memory, u64 more) {
    u64 before = memory->pages, after = before + more;
    if (!w2c_primitives_growMemory(NULL, after > UINT32_MAX ? UINT32_MAX : after)) return -1;
    memory->pages = after;
    memory->size = after * WASM_PAGE_SIZE;
    return before;
}

#define wasm_rt_allocate_memory(memory, pages, ...) \
    if (wasm_rt_grow_memory(memory, pages) != 0) wasm_rt_trap(WASM_RT_TRAP_OUT_OF_MEMORY)

#define wasm_rt_allocate_funcref_table(table, entries, ...) ((table)->size = (entries))

#include "user.c"

struct process {
    w2c_user instance;
    wasm_rt_funcref_t table[USER_TABLE_SIZE];
};
__attribute__((externally_visible)) const u32 instance_size = sizeof(struct process);

/* With a `body`, `self` is a copy of the parent's, and its pointers still lead there. */
__attribute__((externally_visible))
void program_start(struct process *self, u8 *memory, u32 body, u32 arg) {
    self->instance.w2c_memory.data = memory;
    self->instance.w2c_0.data = self->table;
    if (body) {
        for (int i = 0; i < USER_TABLE_SIZE; i++) self->table[i].module_instance = &self->instance;
        w2c_user_runBody(&self->instance, body, arg);
    } else {
        INSTANTIATE_USER(&self->instance);
        w2c_user_main(&self->instance);
    }
    w2c_primitives_terminate(NULL);
}
