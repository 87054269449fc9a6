// What a card's driver gives the rest of the kernel. To add a card, fill a `Driver` in a folder of
// its own, and name the folder in index.ts.
import { PciFunction } from "../kit/pci";
import { Frame, Mac } from "./frame";

/** Why a card has interrupted. */
export enum News {
  /** It has not: the line may be shared. */
  None,
  Frames,
  /** Its link has gone down or come up, and there may be frames too. */
  Link,
}

@unmanaged
export class Driver {
  /** For the log. */
  name: string;
  recognises: (card: PciFunction) => bool;
  /** Finds a card's registers and returns its MAC; 0 if it cannot be driven, having logged why. */
  identify: (card: PciFunction) => Mac;
  /** Resets the card last identified, gives it its buffers and lets it interrupt. */
  start: (card: PciFunction) => void;
  /** The longest packet that the network carries, if the card knows; else 0. */
  mtu: u32;

  // One process at a time sends.

  /** A buffer of FRAME_SIZE bytes for the next frame. Null if the card keeps them all for `ms`. */
  emptyFrame: (ms: u32) => Frame | null;
  /** Hands the card that frame, now filled. */
  transmit: (size: u32) => void;

  // One process at a time receives. ce leaves these null: it is the exam's card, whose driver has
  // an interrupt process and a `receive` of its own.

  /** Lowers the card's line, and takes back the buffers of the frames that it has sent. */
  answerInterrupt: (() => News) | null;
  /** Shows `consume` the oldest frame, and gives its buffer back. False if none has arrived. */
  takeArrival: ((consume: (frame: Frame, size: u32) => void) => bool) | null;
  /** Lets in frames for any MAC. Null too for a card that does so anyway. */
  bePromiscuous: (() => void) | null;
  linkIsUp: (() => bool) | null;

  // These two run with interrupts off, so they may not use kit/services.ts.

  /** Whether the card has yet to send some frame that it was given. */
  isSending: () => bool;
  /** Logs the positions of its rings. `queued` messages wait in the kernel's inbox. */
  describe: (queued: u32) => void;

  next: Driver | null;
}

/** The drivers, in the order in which they were registered. */
export let firstDriver: Driver | null = null;
let lastDriver: Driver | null = null;

/** Takes `offsetof<Driver>()` bytes of static memory, and returns them as a driver to fill. */
export function register(storage: usize): Driver {
  const driver = changetype<Driver>(storage);
  if (lastDriver) lastDriver!.next = driver;
  else firstDriver = driver;
  lastDriver = driver;
  return driver;
}
