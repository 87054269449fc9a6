// The three processes that serve any card but ce.
//
// The interrupt process only answers the card. The frame process deals with what has arrived, since a
// reply may have to wait for room in the transmit ring, and only the interrupt process can report
// that. The watchman does what is a matter of time, and notices what goes wrong in silence.
import { ETHERNET_HEADER_SIZE } from "../../abi/network";
import { News } from "../drivers/driver";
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
} from "../kit/services";
import { driver } from "./link";

/** After this many frames in a row the program gets a millisecond, so no flood can starve it. */
const BURST: u32 = 64;
const WATCH_TICKS: u32 = 2;
/** How many times in a row the watchman may find the card asking, with no interrupt in between. */
const MAX_UNHEARD: u32 = 5;
const POLL_MS: u32 = 2;

/** What is done with a card's frames: they are messages, or IP. */
@unmanaged
export class Mode {
  /** Deals with one frame, by `takeFrame`. False if there is nothing to do until `lookForFrames`. */
  step: () => bool;
  onFrame: (frame: Frame, size: u32) => void;
  /** Runs ten times a second. After `reconnected` the network may be another. */
  onWatch: ((reconnected: bool) => void) | null;
}

export const mode = changetype<Mode>(memory.data(offsetof<Mode>(), 4));
let line: u32 = 0;
let arrivals: Semaphore = 0;
/** Less benefit of the doubt for a card that has never interrupted. */
let unheard: u32 = MAX_UNHEARD - 2;
let polling = false;
let linkWasUp = true;
let linkChanged = false;

/** `mode` must have been filled. */
export function serveCard(irq: u32): void {
  line = irq;
  arrivals = semInit(0, "frames");
  driver!.answerInterrupt!(); // that the link came up as the card started is no news
  activateInterruptProcess(interruptProcess, irq);
  activateKernelProcess(frameProcess);
  activateKernelProcess(watchman);
}

export function lookForFrames(): void {
  semTryWait(arrivals); // one token is enough
  semSignal(arrivals);
}

/** Returns whether the card was asking. */
function answerCard(): bool {
  const news = driver!.answerInterrupt!();
  if (news == News.Link) linkChanged = true;
  lookForFrames();
  return news != News.None;
}

function interruptProcess(): void {
  while (true) {
    waitForInterrupt();
    if (answerCard()) unheard = 0;
  }
}

function frameProcess(): void {
  while (true) {
    for (let inARow: u32 = 1; mode.step(); inARow++) if (inARow % BURST == 0) sleep(1);
    semWait(arrivals);
  }
}

/** Gives the oldest frame to `mode`. False if none has arrived. */
export function takeFrame(): bool {
  return driver!.takeArrival!((frame: Frame, size: u32): void => {
    const plain = frame.untagged();
    const tagSize = <u32>(changetype<usize>(plain) - changetype<usize>(frame));
    if (size >= ETHERNET_HEADER_SIZE + tagSize) mode.onFrame(plain, size - tagSize);
  });
}

function watchman(): void {
  while (true) {
    const reconnected = followLink();
    if (mode.onWatch) mode.onWatch!(reconnected);
    delay(WATCH_TICKS);
    if (!polling && answerCard() && ++unheard >= MAX_UNHEARD) startPolling();
  }
}

/** Whether the link has come back, after however short a break. */
function followLink(): bool {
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
    for (; ; sleep(POLL_MS)) answerCard();
  });
}
