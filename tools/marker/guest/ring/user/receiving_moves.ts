// The moves that tasks with an `Inbox` share.
import { MAX_PAYLOAD } from "nucleo";
import { Probe, Role } from "../../engine/protocol";
import { Call, LOW, calls } from "../../engine/user/calls";
import { draw, oneOf } from "../../engine/user/dice";
import { holds, tell } from "../../engine/user/host";
import { ask, settle } from "../../engine/user/machine";
import { Kind, WalkModel, isRacing, move, priority, useModel } from "../../engine/user/moves";
import { spoilPointer } from "../../engine/user/pointers";
import { LEVELS, MAX_WAITING, RingRole, SLOTS } from "../protocol";
import { Inbox } from "./inbox";
import { IMAGE_SIZE, newMessage, sizeOf } from "./messages";
import { inbox, trickle, useInbox } from "./receiving";

/** A driver may be unable to empty the ring while a caller is preempted, so arrivals are limited. */
const MAX_IN_A_RACE: u32 = 6;
/** This many bytes identify a message. A buffer may be smaller only if its message is certain. */
const ENOUGH_TO_IDENTIFY: u32 = 8;
const LARGE_BUFFERS: u32[] = [IMAGE_SIZE, 4096, 0x8000, 0xffff, 0x10000, 0x10001, 0x10010, 0x20000];

let pointerNames: string[] = [];
let allowance: u32 = 0;

class Receiving extends WalkModel {
  judge(): void {
    inbox!.judge();
  }

  fill(level: u32): void {
    inbox!.aim();
    for (let count: u32 = inbox!.unread.length; count < min(level, inbox!.burst); count++)
      inbox!.prepare(1, unlikeOthers(13));
    inbox!.release();
    settle();
    inbox!.judge();
  }

  beginRace(deviceActs: bool): void {
    allowance = MAX_IN_A_RACE;
    if (deviceActs) prepareSome(1 + draw(2));
  }

  afterDeviceRace(hasActed: bool): void {
    if (hasActed) inbox!.tellOfStaged("while the driver handles that, ");
    inbox!.release();
    settle();
  }

  finish(thoroughly: bool): void {
    inbox!.windUp();
    if (!thoroughly) return;
    inbox!.make(IMAGE_SIZE, LOW).start();
    inbox!.judge();
    inbox!.windUp();
    this.fill(inbox!.burst);
    inbox!.windUp();
  }
}

/** Waiting messages all have different sizes, so that a size identifies its message. */
function unlikeOthers(size: u32): u32 {
  const step = size > MAX_PAYLOAD / 2 ? -1 : 1;
  const taken = inbox!.unread.concat(inbox!.staged).map<u32>((each: u32): u32 => sizeOf(each));
  while (taken.includes(size)) size += step;
  return size;
}

/** How many of `count` more messages may arrive now. */
export function mayArrive(count: u32): u32 {
  if (!isRacing) return count;
  count = min(count, allowance);
  allowance -= count;
  return count;
}

function prepareSome(wanted: u32): u32 {
  const count = mayArrive(wanted);
  inbox!.aim();
  for (let index: u32 = 0; index < count; index++) {
    if (index > 0 && draw(4) == 0) inbox!.aim();
    const isEdge = draw(2) == 0 && holds(RingRole.LongMessages);
    inbox!.prepare(1, unlikeOthers(isEdge ? oneOf(inbox!.edges) : 12 + draw(12)));
  }
  return count;
}

/** Up to `wanted` messages of random sizes arrive together. */
export function arriveSome(wanted: u32): void {
  inbox!.release(prepareSome(wanted));
  settle();
}

/** Whether a move may start another call. */
export function mayCall(): bool {
  return calls.length < (holds(Role.Locking) ? MAX_WAITING + (isRacing ? 3 : 0) : 1);
}

/** The message that this call is certain to get, or 0. */
function surelyFor(call: Call): u32 {
  const number = isRacing || calls.length > 0 ? 0 : inbox!.nextFor(call);
  return number != 0 && !inbox!.isSpare(number) ? number : 0;
}

/** Gives a call a buffer that holds its message, whichever that turns out to be. */
export function withRoom(call: Call): Call {
  const number = surelyFor(call);
  const isTight = draw(2) == 0 && number != 0;
  const capacity = isTight ? inbox!.bytesOf(number) + draw(2) : oneOf(LARGE_BUFFERS);
  return call.again(call.name, call.args.body!, capacity);
}

/** Gives a call a buffer that is probably too small for its message. */
export function withoutRoom(call: Call): Call {
  const number = inbox!.nextFor(call);
  const bytes: u32 = number == 0 ? 20 : inbox!.bytesOf(number);
  const edge = oneOf(inbox!.edges) + 8 - inbox!.skipped;
  const wanted = oneOf<u32>([0, 1, bytes / 2, bytes - 1, bytes - 1, edge]);
  const least = surelyFor(call) ? 0 : ENOUGH_TO_IDENTIFY;
  return call.again(call.name, call.args.body!, max<u32>(wanted < bytes ? wanted : 0, least));
}

function newCall(): Call {
  inbox!.aim();
  return inbox!.make(ENOUGH_TO_IDENTIFY, priority());
}

/** Adds arrivals, and good and bad calls. The strings name the pointers, or are "" if unused. */
export function receivingMoves(model: Inbox, src: string, msg: string, len: string): void {
  useInbox(model);
  pointerNames = [src, msg, len];
  move(Kind.Call, 8, "", (): void => {
    if (mayCall()) withRoom(newCall()).start();
  });
  move(Kind.Call, 3, RingRole.ShortBuffer, (): void => {
    if (mayCall()) withoutRoom(newCall()).start();
  });
  move(Kind.Card, 5, "", (): void => arriveSome(1));
  move(Kind.Card, 2, "", (): void => arriveSome(2 + draw(6)));
  move(Kind.Failure, 1, Role.BadPointers, (): void => {
    if (!mayCall()) return;
    const call = newCall();
    if (inbox!.abortsBeforeWaiting || (surelyFor(call) && holds(RingRole.DeadProcess)))
      spoilPointer(call, pointerNames).start();
    else call.done();
  });
  const needs = [Role.Setup, Role.Basic, Role.Sleeping, Role.LongRun, Role.Batches, RingRole.Data];
  useModel(new Receiving(needs.concat([RingRole.SevenBuffers, RingRole.Recycling]), LEVELS));
}

/** Adds a move for a task which says that an interrupt may come with nothing new. */
export function idleInterruptMove(requirement: string): void {
  move(Kind.Card, 1, requirement, (): void => {
    tell("the card interrupts with nothing new");
    ask(Probe.Interrupt);
    settle();
  });
}

/** For a card that chains: adds a move in which a message arrives one descriptor at a time. */
export function trickleMove(): void {
  move(Kind.Alone, 1, Role.Sleeping, (): void => {
    if (inbox!.unread.length > 0 || !holds(RingRole.LongMessages)) return;
    const number = newMessage(oneOf(inbox!.edges));
    trickle(sizeOf(number), min(inbox!.slotsFor(number), SLOTS));
  });
}
