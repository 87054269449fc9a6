// The constants that the checks share with a kernel that is built for marking.

/** What the engine needs to know about a requirement. An exercise assigns these with `role`. */
export namespace Role {
  /** `init` prepares the device. */
  export const Setup = "@Setup";
  /** No walk can make progress if the requirement is broken. */
  export const Basic = "@Basic";
  /** A caller that must wait sleeps. */
  export const Sleeping = "@Sleeping";
  /** One interrupt may stand for several events. */
  export const Batches = "@Batches";
  /** The driver still works after many calls, when its positions and counters have wrapped. */
  export const LongRun = "@LongRun";
  /** A caller may be preempted anywhere. */
  export const Locking = "@Locking";
  /** The device may act at any moment. */
  export const DeviceRace = "@DeviceRace";
  export const BadPointers = "@BadPointers";
}

/** The requests that `ask` can make. A device's library numbers its own from `Device` on. */
export enum Probe {
  /** Postpones the deadline that ends a hung check, as `settle` does. Returns a count of both. */
  Progress,
  /** Makes the device act, or preempts the caller, at the driver's nth step from now. */
  DeviceActsAt,
  PreemptAt,
  /** Cancels either of those, and returns 1 if the step was reached. */
  Disarm,
  /** Returns 1 if a caller has been preempted since this was last asked. */
  WasPreempted,
  Resume,
  /** Raises an interrupt although the device has nothing new. */
  Interrupt,
  /** The line for which the driver has started an interrupt process, or 0. */
  Line,
  FreeBuffers,
  DriverBuffers,
  /** Takes buffers away until only this many are free, after returning any taken before. */
  LeaveBuffers,
  /** Starts counting the driver's reads and writes of this address in a caller's memory. */
  Watch,
  Reads,
  Writes,
  /** The process that holds the driver's nth semaphore, and the `Progress` count when it took it. */
  Holder,
  HeldSince,
  /** Tells the kernel that a call has ended. The argument is `process << 2 | Ending`. */
  CallEnded,
  /** Tells the kernel that this process is about to make a call for which it must be aborted. */
  Doomed,
  /** Advances the driver's clock by this many ticks, on a device that holds time still. */
  PassTime,
  /** Look for a mistake: after `init`, in a stall, at an idle device, or when a call did not wait. */
  InspectSetup,
  InspectStall,
  InspectIdle,
  InspectEarlyReturn,
  /** How often the interrupt process has waited since the previous request. */
  Interrupts,
  /** Returns when every other process is blocked. */
  Settle,
  /** Logs the line of the latest race and what each process waits for, and stops the machine. */
  Stop,
  Device,
}

/** The ways in which a process can stop running in the driver. */
export enum Ending {
  WaitsForInterrupt,
  Returned,
  ReturnedFalse,
  Aborted,
  Sleeps,
}

/** A plan that starts with this character asks the device to act during `init`. */
export const DURING_INIT = "!";
/** A freed buffer is overwritten with this byte. */
export const FREED_BYTE: u8 = 0xdd;
export const FREED_WORD: u32 = 0xdddddddd;

/** True if the number was read from a freed buffer, even with a header's size added or subtracted. */
export function isFromFreed(value: u64): bool {
  return value - FREED_WORD + 64 < 128;
}
