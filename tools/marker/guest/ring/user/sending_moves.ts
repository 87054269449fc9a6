// The moves that tasks with an `Outbox` share.
import { Role } from "../../engine/protocol";
import { LOW, calls } from "../../engine/user/calls";
import { draw, oneOf } from "../../engine/user/dice";
import { holds, isTelling, plural, setTelling, tell } from "../../engine/user/host";
import { ask } from "../../engine/user/machine";
import { Kind, WalkModel, isRacing, move, priority, useModel } from "../../engine/user/moves";
import { spoilPointer } from "../../engine/user/pointers";
import { Card, LEVELS, MAX_WAITING, RingRole, SLOTS } from "../protocol";
import { Outbox } from "./outbox";
import { idleInterruptMove } from "./receiving_moves";
import { ALL_BUFFERS, outbox, post, sendAll, useOutbox } from "./sending";

let leaving: u32 = 0;

class Sending extends WalkModel {
  judge(): void {
    outbox!.judge();
  }

  fill(level: u32): void {
    fillRing(level);
  }

  beginRace(deviceActs: bool): void {
    outbox!.lenient = true;
    if (deviceActs) ask(Card.WillSend, (leaving = drawCount()));
  }

  afterDeviceRace(hasActed: bool): void {
    if (hasActed && isTelling)
      tell(`while the driver handles that, the card sends up to ${plural(leaving, "packet")}`);
  }

  finish(thoroughly: bool): void {
    sendAll();
    endShortage();
    outbox!.lenient = false;
    if (!thoroughly) return;
    fillRing(SLOTS);
    sendAll();
  }
}

function drawCount(): u32 {
  return oneOf<u32>([1, 1, 2, 3, 1 + draw(SLOTS), SLOTS]);
}

function fillRing(level: u32): void {
  const missing = level - min(level, outbox!.outstanding);
  const wasTelling = isTelling;
  if (missing > 0 && isTelling)
    tell(`send is called for ${plural(missing, "message")} of 20 bytes`);
  setTelling(false);
  post(20, missing);
  setTelling(wasTelling);
}

function endShortage(): void {
  if (outbox!.isShort) tell("there are enough buffers again");
  outbox!.leaveBuffers(ALL_BUFFERS);
}

/** Adds the usual moves: calls, the card sending, idle interrupts, shortages and a bad pointer. */
export function sendingMoves(model: Outbox): void {
  useOutbox(model);
  move(Kind.Call, 12, "", (): void => {
    const sleepers = holds(RingRole.WakeAll) && holds(Role.Locking) ? MAX_WAITING : 1;
    if (calls.length >= sleepers + (isRacing ? 3 : 0)) return;
    outbox!.make(draw(3) == 0 ? 12 + draw(12) : oneOf(outbox!.edges), priority()).start();
  });
  move(Kind.Card, 5, "", (): void => outbox!.letSend(drawCount()));
  idleInterruptMove("");
  move(Kind.Alone, 2, "", (): void => fillRing(SLOTS - draw(3)));
  move(Kind.Failure, 1, RingRole.NoMemory, (): void => {
    const left = draw(4);
    if (isTelling) tell(`the driver is left ${plural(left, "buffer")} to allocate`);
    outbox!.leaveBuffers(left);
  });
  move(Kind.Alone, 1, "", endShortage);
  move(Kind.Failure, 1, Role.BadPointers, (): void => {
    spoilPointer(outbox!.make(8, LOW), ["", "msg"]).start();
  });
  const needs = [Role.Setup, Role.Basic, Role.LongRun, RingRole.Recycling, RingRole.NoRoom];
  useModel(new Sending(needs, LEVELS));
}
