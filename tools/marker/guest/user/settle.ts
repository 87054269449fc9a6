// Lets the driver and its callers run until they block. The checks have the highest priority, so no
// caller runs until they wait.
import { activate, semInit, semSignal, semWait } from "nucleo";
import { Request } from "../protocol";
import { examine } from "./primitives";
import { setInStep } from "./story";

const requested = semInit(0);
const settled = semInit(0);
let started: bool = false;
/** Counts the times that the checks have made progress. */
export let epoch: u32 = 0;
let whilePaused: (() => void) | null = null;

export function ask(request: Request, argument: u32 = 0): u32 {
  return examine(request, argument);
}

export function noteProgress(): void {
  epoch = ask(Request.Progress);
}

/** What to do if a caller is held at one of its steps. */
export function onPause(action: (() => void) | null): void {
  whilePaused = action;
}

/** The process of lowest priority: it runs only when every other is blocked. */
function settler(_: u32): void {
  while (true) {
    semWait(requested);
    semSignal(settled);
  }
}

/** Lets the driver and its callers run until none has anything left to do. */
export function settle(): void {
  if (!started) activate(settler, 0, 1);
  started = true;
  noteProgress();
  semSignal(requested);
  semWait(settled);
  if (!whilePaused || !ask(Request.TakePause)) return;
  setInStep(true);
  whilePaused!();
  ask(Request.Resume);
  settle();
}
