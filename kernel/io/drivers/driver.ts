// The interface between a network card's driver and the rest of the kernel. To add a card, fill in
// a `Driver` in a folder of its own, and import that folder in index.ts.
import { PciFunction } from "../api/pci";
import { Frame, Mac } from "./frame";

/** Why a card has interrupted. */
export enum InterruptCause {
  /** The card did not interrupt. Another device may share the line. */
  None,
  Frames,
  /** The link has gone down or come up. Frames may have arrived too. */
  Link,
}

@unmanaged
export class Driver {
  /** The name that the log shows. */
  name: string;
  recognises: (card: PciFunction) => bool;
  /**
   * Finds a card's registers and returns its MAC address. If the card is unusable, logs why and
   * returns 0.
   */
  identify: (card: PciFunction) => Mac;
  /** Resets the card that was last identified, gives it its buffers and enables its interrupts. */
  start: (card: PciFunction) => void;
  /** The maximum packet size of the network, or 0 if the card does not report one. */
  mtu: u32;

  // Transmitting. Only one process at a time calls these.

  /**
   * Returns a buffer of FRAME_SIZE bytes for the next frame, or null if none is free within `ms`.
   */
  takeTxBuffer: (ms: u32) => Frame | null;
  /** Sends the frame in that buffer. */
  transmit: (size: u32) => void;

  // Receiving. Only one process at a time calls these. The ce driver leaves them null, because the
  // exam gives it an interrupt process and a `receive` of its own.

  /** Lowers the card's interrupt line, and reclaims the buffers of the frames that it has sent. */
  acknowledgeInterrupt: (() => InterruptCause) | null;
  /**
   * Passes the oldest frame to `consume`, then returns its buffer to the card. False if there is no
   * frame.
   */
  receiveFrame: ((consume: (frame: Frame, size: u32) => void) => bool) | null;
  /** Makes the card accept frames for any MAC address. Null if the card always does. */
  enablePromiscuous: (() => void) | null;
  linkIsUp: (() => bool) | null;

  // Diagnostics. These run with interrupts off, so they must not use api/services.ts.

  /** True if the card still holds a frame that it has not sent. */
  isSending: () => bool;
  /**
   * Logs the positions in the card's rings. `queued` is the number of messages in the kernel's
   * inbox.
   */
  describe: (queued: u32) => void;

  next: Driver | null;
}

/** The drivers, in the order in which they were registered. */
export let firstDriver: Driver | null = null;
let lastDriver: Driver | null = null;

/**
 * Adds a driver to the list, and returns it to be filled in. `storage` is `offsetof<Driver>()`
 * bytes of static memory.
 */
export function register(storage: usize): Driver {
  const driver = changetype<Driver>(storage);
  if (lastDriver) lastDriver!.next = driver;
  else firstDriver = driver;
  lastDriver = driver;
  return driver;
}
