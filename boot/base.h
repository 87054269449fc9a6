/* Types and macros for all our freestanding C. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;
typedef int8_t s8;
typedef int16_t s16;
typedef int32_t s32;
typedef int64_t s64;
typedef float f32;
typedef double f64;

#define INLINE static inline __attribute__((always_inline))
#define EXPORTED __attribute__((externally_visible))
#define UNUSED __attribute__((unused))
#define LIKELY(x) __builtin_expect(!!(x), 1)
#define UNLIKELY(x) __builtin_expect(!!(x), 0)
/*
 * gcc gives a leaf function no frame unless it uses the stack pointer, and a backtrace from inside it
 * would skip its caller. __builtin_frame_address would also do, but stops loads moving out of loops.
 */
#define KEEP_FRAME ({ register void *stack __asm__("rsp"); __asm__("" ::"r"(stack)); })
