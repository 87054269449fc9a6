// The moves that every task with an `Inbox` shares.
import { MAX_PAYLOAD } from "nucleo";
import { Call, LOW, calls } from "./calls";
import { draw, oneOf } from "./dice";
import { Inbox } from "./inbox";
import { IMAGE_SIZE, sizeOf } from "./messages";
import { Ground, Kind, isRacing, move, priority, useGround } from "./moves";
import { spoilPointer } from "./pointers";
import { settle } from "./settle";
import { holds, useWalker } from "./story";
import { playScript } from "./walks";

const MAX_WAITING = 4;
/** While a caller is preempted the driver may not empty the ring, so no more may be owed than fit. */
const MAX_IN_A_RACE: u32 = 6;
/** So many bytes tell one message from another. Fewer will do only for a call that is alone. */
const TELLING: u32 = 8;
const LARGE_BUFFERS: u32[] = [IMAGE_SIZE, 4096, 0x8000, 0xffff, 0x10000, 0x10001, 0x10010, 0x20000];

let model: Inbox | null = null;
let pointerNames: string[] = [];
let allowance: u32 = 0;

class Receiving extends Ground {
  judge(): void {
    model!.judge();
  }

  fill(level: u32): void {
    const inbox = model!;
    const count = min(level, inbox.burst) - min<u32>(min(level, inbox.burst), inbox.unread.length);
    inbox.aim();
    for (let index: u32 = 0; index < count; index++) inbox.prepare(1, unlikeOthers(13));
    inbox.release();
    settle();
    inbox.judge();
  }

  beginRace(): void {
    allowance = MAX_IN_A_RACE;
  }

  planCardMove(): void {
    prepareSome(1 + draw(2));
  }

  endCardMove(came: bool): void {
    if (came) model!.tellOfStaged("while the driver is at that, ");
    model!.release();
    settle();
  }

  windUp(thoroughly: bool): void {
    const inbox = model!;
    inbox.windUp();
    if (!thoroughly) return;
    inbox.make(IMAGE_SIZE, LOW).start();
    inbox.judge();
    inbox.windUp();
    this.fill(inbox.burst);
    inbox.windUp();
  }
}

function hasSize(messages: u32[], size: u32): bool {
  for (let index = 0; index < messages.length; index++)
    if (sizeOf(messages[index]) == size) return true;
  return false;
}

/** No two that wait have the same size, so a call's result says which it was about. */
function unlikeOthers(size: u32): u32 {
  const step = size > MAX_PAYLOAD / 2 ? -1 : 1;
  while (hasSize(model!.unread, size) || hasSize(model!.staged, size)) size += step;
  return size;
}

function drawSize(): u32 {
  return unlikeOthers(draw(2) == 0 && holds("large") ? oneOf(model!.edges) : 12 + draw(12));
}

/** How many of so many more messages may arrive just now. */
export function mayArrive(count: u32): u32 {
  if (!isRacing) return count;
  count = min(count, allowance);
  allowance -= count;
  return count;
}

function prepareSome(wanted: u32): u32 {
  const count = mayArrive(wanted);
  const inbox = model!;
  inbox.aim();
  for (let index: u32 = 0; index < count; index++) {
    if (index > 0 && draw(4) == 0) inbox.aim();
    inbox.prepare(1, drawSize());
  }
  return count;
}

/** So many messages of any size arrive together, as far as they may just now. */
export function arriveSome(wanted: u32): void {
  model!.release(prepareSome(wanted));
  settle();
}

/** Whether a move may start another call. */
export function mayCall(): bool {
  return calls.length < (holds("mutex") ? MAX_WAITING + (isRacing ? 3 : 0) : 1);
}

function resize(call: Call, capacity: u64): Call {
  const other = call.args.other;
  call.again(call.name, call.args.body!, capacity).args.other = other;
  return call;
}

/** The message that this call is sure to be about; else 0. */
function surelyFor(call: Call): u32 {
  const number = isRacing || calls.length > 0 ? 0 : model!.nextFor(call);
  return number != 0 && !model!.isSpare(number) ? number : 0;
}

/** Gives a call a buffer that holds its message, whichever that turns out to be. */
export function withRoom(call: Call): Call {
  const number = surelyFor(call);
  const isTight = draw(2) == 0 && number != 0;
  return resize(call, isTight ? model!.bytesOf(number) + draw(2) : oneOf(LARGE_BUFFERS));
}

/** Gives it one that is too small for that message, or is likely to be. */
export function withoutRoom(call: Call): Call {
  const inbox = model!;
  const number = inbox.nextFor(call);
  const bytes: u32 = number == 0 ? 20 : inbox.bytesOf(number);
  const edge = oneOf(inbox.edges) + 8 - inbox.skipped;
  const wanted = oneOf<u32>([0, 1, bytes / 2, bytes - 1, bytes - 1, edge]);
  return resize(call, max<u32>(wanted < bytes ? wanted : 0, surelyFor(call) ? 0 : TELLING));
}

function newCall(): Call {
  model!.aim();
  return model!.make(TELLING, priority());
}

function callBadly(): void {
  const inbox = model!;
  if (!mayCall()) return;
  const call = newCall();
  if (inbox.abortsBeforeWaiting || (surelyFor(call) && holds("dead")))
    spoilPointer(call, pointerNames).start();
  else call.done();
}

/**
 * Has the marker walk over this model, with the usual moves: arrivals, calls with and without room,
 * a process that ends, and bad pointers. Those are named as in the task; "" for one that it lacks.
 */
export function receivingMoves(inbox: Inbox, src: string, msg: string, len: string): void {
  model = inbox;
  pointerNames = [src, msg, len];
  const ground = new Receiving();
  ground.foundations = [
    "physical",
    "seven",
    "count",
    "order",
    "payload",
    "block",
    "giveBack",
    "port",
    "bounded",
  ];
  useGround(ground);
  useWalker(playScript);

  move(Kind.Call, 8, "", (): void => {
    if (mayCall()) withRoom(newCall()).start();
  });
  move(Kind.Call, 3, "small", (): void => {
    if (mayCall()) withoutRoom(newCall()).start();
  });
  move(Kind.Card, 5, "", (): void => arriveSome(1));
  move(Kind.Card, 2, "", (): void => arriveSome(2 + draw(6)));
  move(Kind.Alone, 1, "pointers", callBadly);
  move(Kind.Alone, 1, "", (): void => Call.endIdleProcess());
}
