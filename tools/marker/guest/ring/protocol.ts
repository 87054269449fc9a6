// The constants that the ce card's checks share with the kernel.
import { Probe } from "../engine/protocol";

/** What this library needs to know about a requirement, in addition to the engine's `Role`. */
export namespace RingRole {
  export const SevenBuffers = "@SevenBuffers";
  export const Data = "@Data";
  export const Results = "@Results";
  export const Header = "@Header";
  export const ShortBuffer = "@ShortBuffer";
  export const LongMessages = "@LongMessages";
  export const Recycling = "@Recycling";
  export const NoRoom = "@NoRoom";
  export const NoMemory = "@NoMemory";
  export const OneWrite = "@OneWrite";
  export const WakeAll = "@WakeAll";
  export const DeadProcess = "@DeadProcess";
}

/** The requests that `ask` can make of the card. */
export enum Card {
  /** Up to this many staged messages arrive together. Returns how many have been dropped so far. */
  Arrive = Probe.Device,
  Dropped,
  /** Returns 1 if the card stored a message during `init`. */
  ArrivedEarly,
  /** The TAIL register, or TXTAIL for a driver that sends. */
  Tail,
  /** The card may fill only this many more descriptors, whatever TAIL says. 0 ends the limit. */
  Limit,
  /** Returns 1 if the empty receive ring is wrong for buffers of this size. */
  Inspect,
  /** The card sends up to this many packets: now, or at the step of the next race. */
  Send,
  WillSend,
  Unsent,
  /** How many times the driver has moved TXTAIL. */
  TailWrites,
}

/** The card can own this many descriptors at once. */
export const SLOTS: u32 = 7;
/** A walk lets this many calls wait, or 3 more during a race. */
export const MAX_WAITING = 4;
/** This many messages wrap a counter of 16 bits. */
export const LONG_RUN: u32 = 66_000;
/** How full the ring is when races start. Most go wrong over the last message or free descriptor. */
export const LEVELS: StaticArray<u32> = [1, 6, 0, 7, 2, 1, 5];
/** Add this to the size for `Inspect` if each descriptor's `len` must be exactly that size. */
export const CHAINED: u32 = 1 << 16;
/** The `len` of a packet that the card refused to send. */
export const UNSENDABLE: u32 = 0xffffffff;
/** The sender of the empty message that arrives during `init`. */
export const EARLY_SENDER: u32 = 999;
