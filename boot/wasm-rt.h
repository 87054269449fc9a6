/* The runtime that wasm2c's output is compiled against, for a machine with no C library. */
#pragma once
#include "base.h"

#include "arithmetic.h"
#include "copy.h"

/* Unmapped pages catch bad addresses and runaway recursion, so neither is checked in code. */
#define WASM_RT_MEMCHECK_GUARD_PAGES 1
#define wasm_rt_memcpy __builtin_memcpy
#define assert(condition) ((void)0)

/* In the order of `Trap` in kernel/system/faults.ts. */
enum {
    WASM_RT_TRAP_OOB,
    WASM_RT_TRAP_INT_OVERFLOW,
    WASM_RT_TRAP_DIV_BY_ZERO,
    WASM_RT_TRAP_INVALID_CONVERSION,
    WASM_RT_TRAP_UNREACHABLE,
    WASM_RT_TRAP_CALL_INDIRECT,
    WASM_RT_TRAP_OUT_OF_MEMORY,
};
static __attribute__((noreturn)) void wasm_rt_trap(u32 kind);

typedef struct {
    u8 *data;
    u64 pages, size;
} wasm_rt_memory_t;

typedef const char *wasm_rt_func_type_t;
typedef void (*wasm_rt_function_ptr_t)(void);
typedef struct {
    void *unused;
} wasm_rt_tailcallee_t;

typedef struct {
    wasm_rt_func_type_t func_type;
    wasm_rt_function_ptr_t func;
    wasm_rt_tailcallee_t func_tailcallee;
    void *module_instance;
} wasm_rt_funcref_t;
typedef void *wasm_rt_externref_t;
#define wasm_rt_funcref_null_value ((wasm_rt_funcref_t){0})
#define wasm_rt_externref_null_value NULL

typedef struct {
    wasm_rt_funcref_t *data;
    u32 size;
} wasm_rt_funcref_table_t;

typedef struct {
    wasm_rt_externref_t *data;
    u32 size;
} wasm_rt_externref_table_t;
