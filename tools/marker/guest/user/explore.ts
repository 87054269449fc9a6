// Searches for races by repeating a scenario, with an event injected at the driver's first step,
// then at its second, and so on. A step is the point before or after a call to the driver API.
import { Request } from "../protocol";
import { ask, onPause, settle } from "./settle";
import { setInStep } from "./story";

const MAX_STEPS: u32 = 600;

function explore(
  request: Request,
  before: () => void,
  during: () => void,
  after: () => void,
): void {
  for (let step: u32 = 1, came = true; came && step <= MAX_STEPS; step++) {
    before();
    ask(request, step);
    during();
    settle();
    came = ask(Request.Disarm) != 0;
    setInStep(came);
    after();
    setInStep(false);
  }
}

/** At the step, the messages that were staged arrive; or the card sends, for a driver that sends. */
export function everyCardMove(before: () => void, during: () => void, after: () => void): void {
  explore(Request.CardMovesAt, before, during, after);
}

/** The caller that takes the step is preempted there, for as long as `meanwhile` takes. */
export function everyPause(
  before: () => void,
  during: () => void,
  meanwhile: () => void,
  after: () => void,
): void {
  onPause(meanwhile);
  explore(Request.PauseAt, before, during, after);
  onPause(null);
}
