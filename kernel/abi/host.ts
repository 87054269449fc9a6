// What the kernel and the tools that run it agree on.

export enum ExitStatus {
  Success = 0,
  /** `main` was aborted, or the processes deadlocked. */
  Failure = 1,
  BadUsage = 2,
  Panic = 3,
  TimeOut = 124,
}

/** With `harness=1` on its command line, the kernel writes its log to this port. */
export const LOG_PORT: u16 = 0xe9;

/**
 * A byte in that log by which the e1000 driver asks for one more frame. QEMU's e1000 drops
 * what it has no room for, so the harness sends only what was asked for.
 */
export const FRAME_CREDIT: u8 = 6;

/** Starts the boot module that names code addresses; see system/places.ts. */
export const PLACES_MAGIC: u32 = 0x63616c70;

/** A traced kernel writes `kind << 27 | subject << 16 | value` to the card's MARK register. */
export enum TraceKind {
  /** Process; its priority. */
  Create,
  /** Process; the interrupt line that it serves. */
  Handler,
  End,
  Run,
  /** The running process sleeps; for how many ticks. */
  Delay,
  /** Process that is ready again. */
  Wake,
  /** Semaphore; its count afterwards. */
  SemInit,
  SemPass,
  SemBlock,
  SemSignal,
  /** Interrupt line. */
  Interrupt,
  /** Interrupt line; 1 if it is now masked. */
  Mask,
  WaitForInterrupt,
  ReceiveCall,
  /** No subject; the result. */
  ReceiveReturn,
  /** A `DriverField`; its new value. */
  Field,
}

/** The fields of `des_ce` that a trace follows. */
export enum DriverField {
  ToRead,
  OldHead,
  Mutex,
  Messages,
}
