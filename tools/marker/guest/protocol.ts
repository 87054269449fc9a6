// What the marker's program can ask of a kernel that was built for marking.

export enum Request {
  /** So many of the staged messages arrive, together. */
  Arrive,
  /** How many messages the card has not stored, for want of a buffer or of a good one. */
  Lost,
  /** Whether the card stored a message during `init`. */
  CameEarly,
  /** The card's TAIL register; TXTAIL, for a driver that sends. */
  Tail,
  /** The card gets so many more descriptors and then waits, whatever TAIL says; 0 ends that. */
  Ration,
  /** The first thing wrong with the receive ring, as a `RingFault`, for buffers of this size. */
  Inspect,

  /** The card sends up to so many of the messages that it has been handed. */
  Send,
  /** How many it has been handed and has not sent. */
  Unsent,
  /** How often the driver has moved TXTAIL. */
  TailWrites,
  /** How many buffers the driver could still allocate. */
  FreeBuffers,
  /** Takes buffers away until only so many are free, having given back any taken before. */
  LeaveBuffers,

  /** The card interrupts, with nothing new. */
  Interrupt,
  /** At the driver's nth step from now, the staged messages arrive, or the card sends. */
  CardMovesAt,
  /** How many the card sends at that step. */
  WillSend,
  /** A caller that takes the nth step from now is held there. */
  PauseAt,
  /** Cancels either, and says whether the step came. */
  Disarm,
  /** Whether a caller has been held since the last time of asking. */
  TakePause,
  /** The caller that is held goes on. */
  Resume,

  /** The checks are getting somewhere: puts off the deadline, and returns the next epoch. */
  Progress,
  /** The process that holds the kernel's nth semaphore, if that is a mutex; and since which epoch. */
  Holder,
  HeldSince,

  /** Counts afresh how often the driver reads and writes the 8 bytes at this address of a caller's. */
  Watch,
  Reads,
  Writes,
  /** How many buffers the driver has allocated, and not freed. */
  DriverBuffers,
  /** The line that the driver has started an interrupt process for, or 0. */
  Line,
}

export enum RingFault {
  None,
  RingUnset,
  RingNotPhysical,
  BufferNotPhysical,
  BufferShort,
  BufferLong,
}

/** With this in the size that `Inspect` is given, descriptors are those of a card that chains. */
export const CHAINED: u32 = 1 << 16;
/** The `len` of a message that the card refused to send. */
export const UNSENDABLE: u32 = 0xffffffff;
export const KERNEL_SEMAPHORES: u32 = 64;
/** With this bit in the machine's address, an empty message comes as soon as `init` lets it. */
export const ARRIVES_EARLY: u32 = 1 << 29;
export const EARLY_SENDER: u32 = 999;
/** What a freed buffer starts with. */
export const FREED_BYTE: u8 = 0xdd;
export const FREED_WORD: u32 = 0xdddddddd;
/** With this in the low byte of its address, the machine plays a script of walks, and no check. */
export const WALKS: u32 = 0xff;

/** Whether a number was read from a freed buffer, give or take a header. */
export function isFromFreed(value: u64): bool {
  return value - FREED_WORD + 64 < 128;
}
