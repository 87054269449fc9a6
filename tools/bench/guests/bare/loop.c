/*
 * The benchmark's lower bound: a guest with no kernel, interrupts or checks, which polls the card
 * and copies each payload.
 */
#include "../../../../boot/base.h"
#include "../../../../boot/copy.h"
#include "workloads.h"

enum { RING_SIZE = 8, SERIAL = 0x3f8, SERIAL_STATUS = 0x3fd, HEAD = 0, TAIL = 4, RING = 8 };

static struct { u32 addr, len; } ring[RING_SIZE];
static struct { u32 src, dst, len; u8 payload[4084]; } buffers[RING_SIZE];
static u32 copy[1024] __attribute__((aligned(8)));

#define PORT(type, suffix)                                                            \
    INLINE type in##suffix(u16 port) {                                                \
        type value;                                                                   \
        __asm__ volatile("in %1, %0" : "=a"(value) : "d"(port) : "memory");           \
        return value;                                                                 \
    }                                                                                 \
    INLINE void out##suffix(u16 port, type value) {                                   \
        __asm__ volatile("out %0, %1" : : "a"(value), "d"(port) : "memory");          \
    }
PORT(u8, b)
PORT(u32, l)

static void print(const char *text) {
    for (; *text; text++) {
        while (!(inb(SERIAL_STATUS) & 0x20)) {}
        outb(SERIAL, *text);
    }
}

static void print_number(u64 value) {
    if (value >= 10) print_number(value / 10);
    print((char[]){'0' + value % 10, 0});
}

/* A command is "NAME COUNT", and its first two letters tell which. */
#define NAMED(first, second) ((first) | (second) << 8)

static u32 read_command(u32 *name) {
    *name = 0;
    for (u32 count = 0, length = 0;; length++) {
        while (!(inb(SERIAL_STATUS) & 1)) {}
        u8 key = inb(SERIAL);
        if (length < 2) *name |= key << 8 * length;
        if (key == '\n') return count;
        if (key >= '0' && key <= '9') count = 10 * count + key - '0';
    }
}

static u32 config(u32 slot, u32 offset) {
    outl(0xcf8, 0x80000000 | slot << 11 | offset);
    return inl(0xcfc);
}

/* With `allocates`, each payload of up to BLOCK_SIZE bytes gets a block of its own. */
INLINE void receive(u16 base, u32 count, bool allocates) {
    static u32 received;
    u32 sequence = received, head = sequence % RING_SIZE;
    for (u32 end = received += count; sequence != end; sequence++) {
        u32 next = sequence % RING_SIZE, *payload = allocates ? allocate() : copy;
        while (next == head) head = inl(base + HEAD);
        copy_apart((u8 *)payload, buffers[next].payload, buffers[next].len);
        outl(base + TAIL, next);
        if (payload[0] != sequence) __builtin_trap();
        if (allocates) release(payload);
    }
}

void kernel_main(void) {
    u32 slot = 0;
    while (config(slot, 0) != 0x1234edce) slot++;
    u16 base = config(slot, 0x10) & ~3;
    outl(0xcfc, (config(slot, 4) & 0xffff) | 4);
    for (int i = 0; i < RING_SIZE; i++) {
        ring[i].addr = (uintptr_t)&buffers[i];
        ring[i].len = sizeof buffers[i];
    }
    outl(base + RING, (uintptr_t)ring);
    outl(base + TAIL, RING_SIZE - 1);
    print("ready\n");

    while (true) {
        u32 name, count = read_command(&name), result = 0;
        u64 start = __builtin_ia32_rdtsc();
        switch (name) {
        case NAMED('r', 'e'): receive(base, count, false); break;
        case NAMED('m', 'e'): receive(base, count, true); break;
        case NAMED('c', 'h'): result = checksum(count); break;
        case NAMED('s', 'i'): result = sieve(count); break;
        case NAMED('o', 'b'): result = objects(count); break;
        case NAMED('m', 'a'): result = matrix(count); break;
        case NAMED('w', 'o'): result = words(count); break;
        }
        u64 elapsed = __builtin_ia32_rdtsc() - start;
        print("result ");
        print_number(result);
        print("\n= ");
        print_number(elapsed);
        print("\n");
    }
}
