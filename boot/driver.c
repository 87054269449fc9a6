/*
 * A student's driver is compiled separately, so that the rest of the kernel need not be recompiled.
 */
#include "wasm-rt.h"

#include "imports.h"
#include "own.c"
