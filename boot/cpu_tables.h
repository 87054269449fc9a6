/*
 * The GDT, the IDT and the task state segment. Every address in them is below 4 GiB, so the upper
 * halves stay 0.
 */

/* Selectors of the GDT in entry.S. sysret takes user data and code from 8 and 16 past its base. */
enum { KERNEL_CODE = 0x08, SYSRET_BASE = 0x10, TASK_STATE = 0x28, RING_3 = 3 };
enum { PRESENT = 0x80, AVAILABLE_TASK_STATE = 0x09, INTERRUPT_GATE = 0x0e };
enum { NMI = 2, DOUBLE_FAULT = 8 };
enum { MSR_SEGMENTS = 0xc0000081, MSR_ENTRY = 0xc0000082, MSR_FLAGS_CLEARED = 0xc0000084 };
enum { TRAP = 1 << 8, INTERRUPTS = 1 << 9, DIRECTION = 1 << 10, IO_LEVEL = 3 << 12 };
enum { NESTED_TASK = 1 << 14, ALIGNMENT_CHECK = 1 << 18, SSE_EXCEPTIONS_MASKED = 0x1f80 };

struct descriptor { u16 limit, base_low; u8 base_middle, type, flags, base_high; };
struct gate { u16 offset_low, selector; u8 stack, type; u16 offset_high; u64 upper_half; };

EXPORTED struct __attribute__((packed)) {
    u32 reserved;
    u64 kernel_stack, unused[3], emergency_stacks[7], reserved2;
    u16 reserved3, port_bitmap; /* points past the end: ring 3 may use no port */
} task_state;

extern struct descriptor gdt[];
extern u8 trap_stubs[256][16], primitive_entry[];

static void init_cpu(void) {
    /*
     * An NMI or a double fault gets its own stack, because the interrupted stack may be unusable.
     */
    static u8 stacks[2][16384] __attribute__((aligned(16)));
    task_state.emergency_stacks[0] = (u64)stacks + sizeof stacks[0];
    task_state.emergency_stacks[1] = (u64)stacks + sizeof stacks;
    task_state.port_bitmap = sizeof task_state;
    u64 base = (u64)&task_state;
    gdt[TASK_STATE / 8] = (struct descriptor){
        .limit = sizeof task_state - 1, .type = PRESENT | AVAILABLE_TASK_STATE,
        .base_low = base, .base_middle = base >> 16, .base_high = base >> 24};
    ASM("ltr %w0", , "r"(TASK_STATE));

    static struct gate idt[256];
    for (int vector = 0; vector < 256; vector++) {
        u64 stub = (u64)trap_stubs[vector];
        idt[vector] = (struct gate){
            .offset_low = stub, .offset_high = stub >> 16, .selector = KERNEL_CODE,
            .stack = vector == NMI ? 1 : vector == DOUBLE_FAULT ? 2 : 0,
            .type = PRESENT | INTERRUPT_GATE};
    }
    struct __attribute__((packed)) { u16 limit; void *base; } pointer = {sizeof idt - 1, idt};
    ASM("lidt %0", , "m"(pointer));

    /* Intel's sysret forces ring 3 into the selector that it gives SS. AMD's does not. */
    w2c_machine_writeMsr(MSR_SEGMENTS, (u64)(SYSRET_BASE | RING_3) << 48 | (u64)KERNEL_CODE << 32);
    w2c_machine_writeMsr(MSR_ENTRY, (u64)primitive_entry);
    w2c_machine_writeMsr(MSR_FLAGS_CLEARED,
                         TRAP | INTERRUPTS | DIRECTION | IO_LEVEL | NESTED_TASK | ALIGNMENT_CHECK);
    ASM("fninit; ldmxcsr %0", , "m"((u32){SSE_EXCEPTIONS_MASKED}));
}
