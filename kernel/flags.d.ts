// Constants that the build defines, so that what they guard is not compiled when they are 0.

/** Report events for `nucleo run --trace`. */
declare const TRACE: i32;

/** The collector checks its own state, and overwrites what it frees, so that a use of that shows. */
declare const CHECK_HEAP: i32;
