// Constants shared by the kernel and the host tools that run it: exit statuses, log events and
// trace events.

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

/** The PCI slot of a device that a driver drives in place of the ce card. */
export const DEVICE_SLOT: u32 = 19;
/** With such a device, trace events go to this port instead of the ce card's MARK register. */
export const TRACE_PORT: u16 = 0xec;

/** Only while marking: the ports through which the checks reach a TypeScript device. */
export const EXAMINER_PORT: u16 = 0x700;

/**
 * A log line on LOG_PORT may contain an event: EVENT_START, then the event's kind and two numbers
 * in decimal, then EVENT_END. The tools read the events, so the wording of the log is free to
 * change. Logged text cannot fake an event, because the log never prints control characters.
 */
export const EVENT_START: u8 = 0x1e;
export const EVENT_END: u8 = 0x1f;

export enum LogEvent {
  /** A line that the tools do not need to interpret. */
  None,
  /** The network card is ready to receive. */
  CardReady,
  /** The kernel has halted. The number is the exit status. */
  Halted,
  /** The number is the process id. The rest of the line is the cause. */
  Aborted,
  Panic,
  /** One frame of a backtrace. The number is the code address. */
  Frame,
  /**
   * Lines of the report on blocked processes. The numbers are the process id and, for `Waiting`,
   * the semaphore id.
   */
  Running,
  Ready,
  Waiting,
  /** The numbers are an interrupt line and how many times it has fired. */
  Interrupts,
  /** The rest of the line gives the positions in the receive ring. */
  Ring,
  /** The rest of the line was logged by a driver. */
  DriverSays,
  /** Only in marking. Two lines describe a mistake: its role and the driver's line, then its text. */
  Mistake,
  /** Only in marking. The rest of the line is the driver's line at the step of the latest race. */
  RaceStep,
}

/**
 * The first word of the boot module that maps code addresses to source lines. See
 * system/diagnosis/line_table.ts.
 */
export const LINE_TABLE_MAGIC: u32 = 0x63616c70;

/**
 * The kinds of trace event. A kernel built for tracing writes `kind << 27 | subject << 16 | value`
 * to the card's MARK register.
 */
export enum TraceKind {
  /** Subject: a process. Value: its priority. */
  Create,
  /** Subject: an interrupt process. Value: its interrupt line. */
  Handler,
  End,
  Run,
  /** The running process sleeps. Value: the number of ticks. */
  Delay,
  /** Subject: a process that has become ready. */
  Wake,
  /** For these four, subject: a semaphore. Value: its count afterwards. */
  SemInit,
  SemPass,
  SemBlock,
  SemSignal,
  /** Subject: an interrupt line. */
  Interrupt,
  /** Subject: an interrupt line. Value: 1 if it is now masked. */
  Mask,
  WaitForInterrupt,
  /** Value: the index of the primitive among those of the exercise. */
  ReceiveCall,
  /** Value: the primitive's result. */
  ReceiveReturn,
  /** Subject: a `DriverField`. Value: the field's new value. */
  Field,
  /** The running process sleeps. Value: the number of milliseconds. */
  Sleep,
  /** Subject: a semaphore. Value: the next character of its name. */
  Name,
  /** Value: 1 when the ce driver's `init` starts, and 0 when it returns. */
  DriverInit,
  /** Value: a write to TXTAIL that the marker passes on to the card only later. */
  HeldTail,
}

/** The fields of `des_ce` whose changes a trace records. */
export enum DriverField {
  ToRead,
  OldHead,
  Mutex,
  Messages,
}
