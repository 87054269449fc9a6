/*
 * The functions of libm and libgcc that wasm2c's output uses. They need neither SSE4.1 nor popcnt,
 * so they run on any x86-64 CPU.
 */

#define NAN __builtin_nanf("")
#define INFINITY __builtin_inff()
#define isnan __builtin_isnan
#define signbit __builtin_signbit
#define fabs __builtin_fabs
#define fabsf __builtin_fabsf
#define sqrt __builtin_sqrt
#define sqrtf __builtin_sqrtf
#define copysign __builtin_copysign
#define copysignf __builtin_copysignf

/* From 2^52 on a double has no fraction, so adding that much rounds to the nearest integer. */
static inline double round_to_even(double x) {
    return fabs(x) < 0x1p52 ? copysign(fabs(x) + 0x1p52 - 0x1p52, x) : x;
}

static inline double round_down(double x) {
    double nearest = round_to_even(x);
    return nearest > x ? nearest - 1 : nearest;
}

#define nearbyint round_to_even
#define floor round_down
#define ceil(x) (-round_down(-(x)))
#define trunc(x) copysign(round_down(fabs(x)), x)
#define nearbyintf(x) ((float)nearbyint(x))
#define floorf(x) ((float)floor(x))
#define ceilf(x) ((float)ceil(x))
#define truncf(x) ((float)trunc(x))

static inline int count_ones(u64 bits) {
    int count = 0;
    for (; bits; bits &= bits - 1) count++;
    return count;
}

#define __builtin_popcount count_ones
#define __builtin_popcountll count_ones
