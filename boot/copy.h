/*
 * memcpy, memmove, memset and memcmp. They work in 8-byte steps, because `rep movsb` is several
 * times slower under emulation.
 */

typedef u64 __attribute__((may_alias, aligned(1))) word;

/*
 * Copies 64 bytes. `movsq` takes half the instructions of a load and a store, and SSE emulates
 * twice as slowly.
 */
INLINE void copy_block(u8 **to, const u8 **from) {
    __asm__ volatile(".rept 8; movsq; .endr" : "+D"(*to), "+S"(*from) :: "memory");
}

/* Safe for overlapping ranges if `to` is below `from`. */
INLINE void copy_forward(u8 *to, const u8 *from, size_t size) {
    for (; size >= 8; size -= 8, to += 8, from += 8) *(word *)to = *(const word *)from;
    while (size--) *to++ = *from++;
}

/*
 * For ranges that do not overlap. The last block overlaps the previous one, which is cheaper than a
 * byte loop.
 */
INLINE void copy_apart(u8 *to, const u8 *from, size_t size) {
    s64 left = size - 64;
    if (UNLIKELY(left < 0)) return copy_forward(to, from, size);
    if (left > 0) {
        do copy_block(&to, &from);
        while ((left -= 64) > 0);
        to += left;
        from += left;
    }
    copy_block(&to, &from);
}

/* gcc calls these by name. They are static, so kernel and program each have their own. */

static __attribute__((used)) void *memmove(void *to, const void *from, size_t size) {
    KEEP_FRAME;
    u8 *t = to;
    const u8 *f = from;
    if ((uintptr_t)t - (uintptr_t)f < size) {
        for (; size >= 8; size -= 8) *(word *)(t + size - 8) = *(const word *)(f + size - 8);
        while (size--) t[size] = f[size];
    } else if ((uintptr_t)f - (uintptr_t)t < size) {
        copy_forward(t, f, size);
    } else {
        copy_apart(t, f, size);
    }
    return to;
}

static __attribute__((used, alias("memmove"))) void *memcpy(void *, const void *, size_t);

static __attribute__((used)) void *memset(void *to, int byte, size_t size) {
    KEEP_FRAME;
    u8 *t = to;
    u64 pattern = (u8)byte * 0x0101010101010101ull;
    for (; size >= 64; size -= 64, t += 64) {
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++) ((word *)t)[i] = pattern;
    }
    for (; size >= 8; size -= 8, t += 8) *(word *)t = pattern;
    while (size--) *t++ = (u8)byte;
    return to;
}

static inline int memcmp(const void *a, const void *b, size_t size) {
    const u8 *x = a, *y = b;
    for (; size; size--, x++, y++) {
        if (*x != *y) return *x - *y;
    }
    return 0;
}

/* Lets gcc turn a small constant size into plain stores. */
#define memset __builtin_memset
