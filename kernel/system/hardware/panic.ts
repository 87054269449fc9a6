// Lets any layer report a fatal error without importing the layers above it. The function records
// the cause and traps. The trap handler in diagnosis/faults.ts logs the cause, and ends the process
// or the machine.

@unmanaged
class Fault {
  /** A log template, whose two numbers are `a` and `b`. Null while there is no fault. */
  cause: string | null;
  /** True if the running process is at fault, and false if the kernel is. */
  blamesCaller: bool;
  a: i64;
  b: i64;
}

export const raised = changetype<Fault>(memory.data(offsetof<Fault>(), 8));

function raise(blamesCaller: bool, cause: string, a: i64, b: i64): void {
  raised.cause = cause;
  raised.blamesCaller = blamesCaller;
  raised.a = a;
  raised.b = b;
  unreachable();
}

/** Stops the machine. */
export function panic(cause: string, a: i64 = 0, b: i64 = 0): void {
  raise(false, cause, a, b);
}

/** Ends the process that called the primitive, and never returns. */
export function abortCurrent(cause: string, a: i64 = 0, b: i64 = 0): void {
  raise(true, cause, a, b);
}
