// The moves that every task with an `Outbox` shares.
import { Request } from "../protocol";
import { Call, LOW, calls } from "./calls";
import { draw, oneOf } from "./dice";
import { Ground, Kind, idleInterruptMove, isRacing, move, priority, useGround } from "./moves";
import { Outbox } from "./outbox";
import { spoilPointer } from "./pointers";
import { ALL_BUFFERS, post } from "./sending";
import { ask } from "./settle";
import { holds, isTelling, plural, tell, tellAsOne, useWalker } from "./story";
import { playScript } from "./walks";

const SLOTS: u32 = 7;
const MAX_WAITING = 4;

let model: Outbox | null = null;
let leaving: u32 = 0;
let missing: u32 = 0;

class Sending extends Ground {
  judge(): void {
    model!.judge();
  }

  fill(level: u32): void {
    fillRing(level);
  }

  beginRace(): void {
    model!.lenient = true;
  }

  planCardMove(): void {
    leaving = drawCount();
    ask(Request.WillSend, leaving);
  }

  endCardMove(came: bool): void {
    if (came)
      tell(`while the driver is at that, the card sends up to ${plural(leaving, "packet")}`);
  }

  windUp(thoroughly: bool): void {
    const outbox = model!;
    sendEverything();
    endShortage();
    outbox.lenient = false;
    if (!thoroughly) return;
    fillRing(SLOTS);
    sendEverything();
  }
}

function drawCount(): u32 {
  return oneOf<u32>([1, 1, 2, 3, 1 + draw(SLOTS), SLOTS]);
}

function sendEverything(): void {
  const outbox = model!;
  while (outbox.outstanding > 0 || calls.length > 0) {
    outbox.letSend(SLOTS);
    outbox.judge();
  }
}

function fillRing(level: u32): void {
  missing = level - min(level, model!.outstanding);
  if (missing == 0) return;
  tellAsOne(
    isTelling ? `send is called for ${plural(missing, "message")} of 20 bytes` : "",
    (): void => post(20, missing),
  );
}

function endShortage(): void {
  if (model!.isShort) tell("there are buffers enough again");
  model!.leaveBuffers(ALL_BUFFERS);
}

/** Nobody sleeps while buffers are short: a driver may take them before it does, or after. */
function wouldSleepShort(call: Call): bool {
  const outbox = model!;
  let needed = outbox.outstanding + outbox.packetsIn(call.message);
  for (let index = 0; index < calls.length; index++)
    needed += outbox.packetsIn(calls[index].message);
  return outbox.waits && outbox.isShort && needed > SLOTS;
}

function sendOne(): void {
  const outbox = model!;
  // Sleepers that are woken together are the subject of a requirement of their own.
  if (calls.length >= (isRacing ? 3 : 0) + (holds("wake") && holds("mutex") ? MAX_WAITING : 1))
    return;
  const call = outbox.make(draw(3) == 0 ? 12 + draw(12) : oneOf(outbox.edges), priority());
  if (wouldSleepShort(call)) call.done();
  else call.start();
}

function beginShortage(): void {
  if (calls.length > 0) return;
  const left = draw(4);
  tell(`the driver is left ${plural(left, "buffer")} to allocate`);
  model!.leaveBuffers(left);
}

/**
 * Has the marker walk over this model, with the usual moves: calls, the card sending some or all, an
 * idle interrupt, buffers that run out, a process that ends, and a bad pointer.
 */
export function sendingMoves(outbox: Outbox): void {
  model = outbox;
  const ground = new Sending();
  ground.foundations = ["handOver", "free", "order", "full"];
  useGround(ground);
  useWalker(playScript);

  move(Kind.Call, 12, "", sendOne);
  move(Kind.Card, 5, "", (): void => model!.letSend(drawCount()));
  idleInterruptMove("");
  move(Kind.Alone, 2, "", (): void => fillRing(SLOTS - draw(3)));
  move(Kind.Alone, 1, "noBuffer", beginShortage);
  move(Kind.Alone, 1, "", endShortage);
  move(Kind.Alone, 1, "pointers", (): void => {
    spoilPointer(model!.make(8, LOW), ["", "msg"]).start();
  });
  move(Kind.Alone, 1, "", (): void => Call.endIdleProcess());
}
