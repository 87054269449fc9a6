// Registers checks, and reports their progress. A check prints lines that start with "sent:" and
// "expected:" as it goes, so that even a hang or a panic can be explained.
import { address, shutdown } from "nucleo";
import { Request, WALKS } from "../protocol";
import { printHolders } from "./history";
import { examine, hideUserAddresses, reportAndStop } from "./primitives";

/** The machine's address has the check to run in its low byte, and above it a bit for each excuse. */
const EXCUSES_SHIFT = 8;

const bodies = new Array<() => void>();
/** The requirements that checks are about, in their order, each once. */
const requirements = new Array<string>();
let prelude: (() => void) | null = null;
let walker: (() => void) | null = null;
let reliedOn: u32 = 0;
let inStep: bool = false;

/** Declares a check. The marker reads the first three arguments from the source, so spell them out. */
export function check(_name: string, _points: f64, requirement: string, body: () => void): void {
  bodies.push(body);
  if (!requirements.includes(requirement)) requirements.push(requirement);
}

/** Something to do before the check, once all are declared. */
export function beforeCheck(action: () => void): void {
  prelude = action;
}

/** What plays the walks, for an exercise that has moves. */
export function useWalker(play: () => void): void {
  walker = play;
}

export function main(): void {
  hideUserAddresses();
  if (prelude) prelude!();
  const index = address() & 0xff;
  if (index != WALKS) bodies[index]();
  else if (walker) walker!();
  console.log("passed");
  shutdown(0);
}

export function plural(count: u64, noun: string): string {
  return `${count} ${noun}${count == 1 ? "" : "s"}`;
}

/** True while a walk that has failed is played again, to be told. */
export let isTelling: bool = false;

export function startTelling(): void {
  isTelling = true;
}

/** Adds to the story of a walk. Test `isTelling` first, if the text takes long to make. */
export function tell(text: string): void {
  if (isTelling) console.log(`then: ${text}`);
}

/** Tells of several moves in one sentence. */
export function tellAsOne(text: string, moves: () => void): void {
  const was = isTelling;
  tell(text);
  isTelling = false;
  moves();
  isTelling = was;
}

export function sent(text: string): void {
  console.log(`sent: ${text}`);
}

export function expected(text: string): void {
  console.log(`expected: ${text}`);
}

/**
 * Whether to count on a requirement that is another check's subject. If this check fails and that
 * one does too, this one is run again and is told false: it should then leave that matter out.
 */
export function holds(requirement: string): bool {
  const index = requirements.indexOf(requirement);
  if (index < 0) return true;
  if (!(reliedOn & (1 << index))) console.log(`relies: ${requirement}`);
  reliedOn |= 1 << index;
  return !((address() >> EXCUSES_SHIFT) & (1 << index));
}

/** Whether something has been made to happen at one of the driver's steps, in the scene now playing. */
export function setInStep(value: bool): void {
  inStep = value;
}

/** Ends the check. `requirement` is the one that was broken, if it may not be the check's own. */
export function fail(happened: string, requirement: string = ""): void {
  printHolders();
  const tail = examine(Request.Tail, 0);
  console.log(`sending: ring: TXHEAD=${(tail - examine(Request.Unsent, 0)) % 8} TXTAIL=${tail}`);
  console.log(`breaks: ${requirement}`);
  console.log(`happened: ${happened}`);
  reportAndStop(inStep);
}
