// The three kernel processes that serve any card except ce.
//
// The interrupt process only acknowledges interrupts. A separate frame process handles incoming
// frames, because a reply may have to wait for room in the transmit ring, which only the interrupt
// process can report. The watchdog process runs timers, and detects lost interrupts and link
// changes.
import { ETHERNET_HEADER_SIZE } from "../../abi/network";
import { InterruptCause } from "../drivers/driver";
import { Frame } from "../drivers/frame";
import {
  Semaphore,
  activateInterruptProcess,
  activateKernelProcess,
  delay,
  log,
  semInit,
  semSignal,
  semTryWait,
  semWait,
  sleep,
  waitForInterrupt,
} from "../api/services";
import { driver } from "./link";

/**
 * After this many frames in a row, the frame process sleeps for 1 ms, so a flood cannot starve the
 * program.
 */
const BURST: u32 = 64;
const WATCHDOG_TICKS: u32 = 2;
/**
 * If the watchdog finds this many interrupts pending in a row that never arrived, the card is
 * polled instead.
 */
const MAX_MISSED_INTERRUPTS: u32 = 5;
const POLL_MS: u32 = 2;

/** The layer that handles a card's frames: either plain messages or IP. */
@unmanaged
export class FrameHandler {
  /**
   * Handles one frame by calling `takeFrame`. Returns false if there is nothing to do until
   * `lookForFrames`.
   */
  step: () => bool;
  onFrame: (frame: Frame, size: u32) => void;
  /**
   * Runs ten times a second. If `reconnected` is true, the machine may now be on a different
   * network.
   */
  onTick: ((reconnected: bool) => void) | null;
}

export const frameHandler = changetype<FrameHandler>(memory.data(offsetof<FrameHandler>(), 4));
let line: u32 = 0;
let arrivals: Semaphore = 0;
/** Starts near the limit, so that a card that has never interrupted is polled sooner. */
let missedInterrupts: u32 = MAX_MISSED_INTERRUPTS - 2;
let polling = false;
let linkWasUp = true;
let linkChanged = false;

/** Starts the three processes. `frameHandler` must be filled in first. */
export function serveCard(irq: u32): void {
  line = irq;
  arrivals = semInit(0, "frames");
  driver!.acknowledgeInterrupt!(); // discard the link change that starting the card caused
  activateInterruptProcess(interruptProcess, irq);
  activateKernelProcess(frameProcess);
  activateKernelProcess(watchdogProcess);
}

export function lookForFrames(): void {
  semTryWait(arrivals); // one token is enough
  semSignal(arrivals);
}

/**
 * Acknowledges the card's interrupt, and wakes the frame process. True if an interrupt was pending.
 */
function acknowledgeCard(): bool {
  const cause = driver!.acknowledgeInterrupt!();
  if (cause == InterruptCause.Link) linkChanged = true;
  lookForFrames();
  return cause != InterruptCause.None;
}

function interruptProcess(): void {
  while (true) {
    waitForInterrupt();
    if (acknowledgeCard()) missedInterrupts = 0;
  }
}

function frameProcess(): void {
  while (true) {
    for (let inARow: u32 = 1; frameHandler.step(); inARow++) if (inARow % BURST == 0) sleep(1);
    semWait(arrivals);
  }
}

/** Passes the oldest frame to `frameHandler`. Returns false if no frame has arrived. */
export function takeFrame(): bool {
  return driver!.receiveFrame!((frame: Frame, size: u32): void => {
    const plain = frame.untagged();
    const tagSize = <u32>(changetype<usize>(plain) - changetype<usize>(frame));
    if (size >= ETHERNET_HEADER_SIZE + tagSize) frameHandler.onFrame(plain, size - tagSize);
  });
}

function watchdogProcess(): void {
  while (true) {
    const reconnected = checkLink();
    if (frameHandler.onTick) frameHandler.onTick!(reconnected);
    delay(WATCHDOG_TICKS);
    if (!polling && acknowledgeCard() && ++missedInterrupts >= MAX_MISSED_INTERRUPTS)
      startPolling();
  }
}

/**
 * Logs changes of the link. Returns true if the link has come back up, even after a very short
 * break.
 */
function checkLink(): bool {
  const changed = linkChanged;
  linkChanged = false;
  const isUp = driver!.linkIsUp!();
  if (isUp != linkWasUp)
    log(
      isUp
        ? "the network card's link is up"
        : "the network card's link is down; is the cable connected?",
    );
  const reconnected = isUp && (changed || !linkWasUp);
  linkWasUp = isUp;
  return reconnected;
}

function startPolling(): void {
  log(
    "the network card's interrupts do not reach line %d, so it is polled, which is slower. In VirtualBox, choose the PIIX3 chipset",
    line,
  );
  polling = true;
  activateKernelProcess((): void => {
    for (; ; sleep(POLL_MS)) acknowledgeCard();
  });
}
