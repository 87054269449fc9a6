/* The system calls: X(module that exports it, name, result, arguments). Both sides include this. */
#define PRIMITIVES(X)                   \
    X(io, receive, u32, THREE)          \
    X(io, send, u32, TWO_AND_LONG)      \
    X(io, address, u32, NONE)           \
    X(io, write, void, TWO)             \
    X(io, read, u32, TWO)               \
    X(io, stage, void, THREE)           \
    X(io, examine, u32, TWO)            \
    X(system, activate, u32, THREE)     \
    X(system, terminate, void, NONE)    \
    X(system, shared, u32, ONE)         \
    X(system, semInit, u32, ONE)        \
    X(system, semWait, void, ONE)       \
    X(system, semSignal, void, ONE)     \
    X(system, delay, void, ONE)         \
    X(system, freeMemory, u64, NONE)    \
    X(system, shutdown, void, ONE)      \
    X(system, growMemory, u32, ONE)     \
    X(system, fail, void, THREE)        \
    X(system, trap, void, ONE)

#define NUMBER(module, name, result, arguments) PRIMITIVE_##name,
enum { PRIMITIVES(NUMBER) PRIMITIVE_COUNT };
