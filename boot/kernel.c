/*
 * Joins the `system` and `io` modules to the CPU. It is one translation unit, so that imports
 * and the calls between the modules can be inlined.
 */
#include "wasm-rt.h"

#include "imports.h"

#include "cpu_tables.h"

#include "system.c"

#include "io.c"

UNUSED static u8 *const system_memory = system_base, *const io_memory = io_base; /* for gdb */

/* System calls. `syscall` turns interrupts off, and `io` runs with them on. */

#define ENTER_system
#define ENTER_io                                                       \
    user_base = (u8 *)w2c_system_callerMemory(); /* ring 3 is not trusted */ \
    ASM("sti", );                                                      \
    __attribute__((cleanup(leave_io))) char in_io
#define FLATTEN __attribute__((flatten))
#define SECTION_system(name)
#define SECTION_io(name) __attribute__((section(".text." #name))) /* see link.ld */

INLINE void leave_io(UNUSED char *in_io) {
    ASM("cli", );
}

/*
 * A primitive is flattened: everything that it calls is inlined, except functions marked as cold.
 */
#define PRIMITIVE(number, module, name, result, parameters, ...)                  \
    __asm__(".globl primitive_number_" #name "; primitive_number_" #name " = " #number); \
    static FLATTEN SECTION_##module(name) result primitive_##name parameters {    \
        ENTER_##module;                                                           \
        return w2c_##module##_primitive_##name(__VA_ARGS__); \
    }
#include "primitives.h" /* generated from the functions marked @primitive */
#undef PRIMITIVE

static void no_such_primitive(void) {
    w2c_system_primitive_trap(TRAP_CALL_INDIRECT);
}

#define PRIMITIVE(number, module, name, ...) primitive_##name,
EXPORTED void *const primitives[256] = {
#include "primitives.h"
    [PRIMITIVE_COUNT... 255] = no_such_primitive};

/* Interrupts and exceptions. */

struct trap_frame {
    u64 rbp, return_address, registers[13], vector, error, rip, cs;
};

EXPORTED FLATTEN void kernel_trap(struct trap_frame *frame) {
    if (frame->vector >= 32) return w2c_system_onInterrupt(frame->vector - 32);
    u64 address;
    ASM("mov %%cr2, %0", "=r"(address));
    w2c_system_onException(frame->vector, frame->error, (frame->cs & 3) == 3,
                           address, (u64)frame);
}

EXPORTED void kernel_start_process(void) {
    w2c_system_startProcess();
}

EXPORTED void kernel_main(u32 boot_information) {
    init_cpu();
    system_instantiate();
    w2c_system_start(boot_information);
}
