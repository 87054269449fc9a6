// The scenes that every task with an `Inbox` shares. They cite, and ask `holds` about, requirements
// by these names: physical, seven, count, payload, outputs, block, small, giveBack, order, mutex.
import { CHAINED, Request, RingFault } from "../protocol";
import { Area, Call, HIGH, LOW, calls } from "./calls";
import { oneOf } from "./dice";
import { everyCardMove, everyPause } from "./explore";
import { Inbox } from "./inbox";
import { IMAGE_SIZE, latest, newMessage, sizeOf } from "./messages";
import { Kind, move } from "./moves";
import { everyBadPointer, everyHugeSize } from "./pointers";
import { ask, noteProgress, settle } from "./settle";
import { beforeCheck, expected, fail, holds, plural, sent } from "./story";

/** Buffers that hold every message of the usual sizes, about half of them, and none. */
export const ROOMY: u32 = 72;
const MIDDLING: u32 = 40;
export const TIGHT: u32 = 16;
/** Enough to wrap a counter of 16 bits. */
const LONG_RUN: u32 = 66_000;
const FULL: u32 = 99;

let model: Inbox | null = null;

/** Names the task's model, before any scene is played. It takes a message that came during `init`. */
export function useInbox(inbox: Inbox): void {
  model = inbox;
  if (ask(Request.CameEarly)) beforeCheck(takeEarly);
}

function takeEarly(): void {
  sent("an empty message during init, as soon as the card had a descriptor");
  expected("the first call gets it");
  model!.noteEarly();
  drain();
}

/** Starts one call, and judges it. */
export function take(capacity: u64 = ROOMY): void {
  model!.make(capacity, LOW).start();
  model!.judge();
}

/** Messages arrive together, unless the driver is known not to cope with that. */
export function arrive(count: u32, size: i32 = -1): void {
  if (count == 1 || holds("count")) model!.arrive(count, size);
  else for (; count > 0; count--) model!.arrive(1, size);
}

/** Takes every unread message, and sends one to each call that is still waiting. */
export function drain(capacity: u64 = ROOMY): void {
  const inbox = model!;
  inbox.judge();
  while (inbox.unread.length > 0 && calls.length == 0) take(capacity);
  while (calls.length > 0) {
    inbox.arrive(1);
    inbox.judge();
    while (inbox.unread.length > 0 && calls.length == 0) take(capacity);
  }
}

/** For a ring with no message in it. With CHAINED added to `size`, each `len` must be exactly that. */
export function inspectRing(size: u32): void {
  const bytes = size & ~CHAINED;
  expected(
    `RING and the descriptors hold physical addresses, of buffers of ${plural(bytes, "byte")}`,
  );
  const fault = ask(Request.Inspect, size);
  if (fault == RingFault.RingUnset) fail("RING was never written");
  if (fault == RingFault.RingNotPhysical)
    fail("RING is not the physical address of the descriptors");
  if (fault == RingFault.BufferNotPhysical)
    fail("a descriptor's addr is not the physical address of a buffer");
  if (fault == RingFault.BufferShort) fail(`a descriptor of the card's has a len below ${bytes}`);
  if (fault == RingFault.BufferLong) fail(`a descriptor of the card's has a len above ${bytes}`);
  if (latest == 0 && ask(Request.Tail) == 0) fail("TAIL is 0, so the card has no descriptor");
}

/** One message of each size, each to a buffer that just holds it. */
export function takeSizes(sizes: u32[]): void {
  const inbox = model!;
  for (let index = 0; index < sizes.length; index++) {
    sent(`a message with a payload of ${plural(sizes[index], "byte")}`);
    expected("a buffer of exactly the right size gets all of it");
    // As far as they can, they come before any is taken: that needs no buffer to have gone back.
    for (let next = index + inbox.unread.length; next < sizes.length && inbox.hasRoom(0); next++)
      inbox.arrive(1, sizes[next]);
    take(inbox.bytesOf(inbox.unread[0]));
  }
}

export function expectBlocking(): void {
  for (let round = 0; round < 3 && (round == 0 || holds("giveBack")); round++) {
    sent(latest == 0 ? "nothing yet" : "some messages, all received");
    expected("the caller blocks, and a process of lower priority runs meanwhile");
    take();
    sent("a message, while the caller was blocked");
    expected("the caller wakes with that message");
    drain();
  }
}

export function expectIdleInterrupts(): void {
  sent("interrupts with HEAD unmoved, before and after a message");
  expected("they deliver nothing, and spoil nothing");
  for (let round = 0; round < 2; round++) {
    ask(Request.Interrupt);
    take();
    ask(Request.Interrupt);
    settle();
    drain();
    model!.arrive(1);
    ask(Request.Interrupt);
    drain();
  }
}

/** Fills the ring to the brim after each number of deliveries, from each position. */
export function expectBuffersBack(size: i32 = -1): void {
  const inbox = model!;
  const most: u32 = holds("seven") ? 7 : 3;
  for (let taken: u32 = 1; taken <= most; taken++) {
    sent(`as many messages as fit; then, after ${plural(taken, "call")}, as many as fit again`);
    expected("the card has those buffers back, and drops nothing");
    fill(most, size);
    for (let count: u32 = 0; count < taken && inbox.unread.length > 0; count++) take(IMAGE_SIZE);
    fill(most, size);
    if (taken == 2 && !holds("order")) return;
  }
  drain(IMAGE_SIZE);
}

function fill(most: u32, size: i32): void {
  while (<u32>model!.unread.length < most && model!.hasRoom(0)) model!.arrive(1, size);
}

/** Far more than the ring holds. A driver may keep as many as it likes beyond those it must. */
export function expectOverflow(): void {
  sent("105 messages before any call");
  expected("the first that fit come, in order, then any others that were kept, then new ones");
  fill(holds("seven") ? 7 : 3, -1);
  for (let batch = 0; batch < 14; batch++) arrive(7);
  drain();
  arrive(1);
  drain();
}

export function runLong(): void {
  const inbox = model!;
  sent("27 messages, 3 at a time, each three received before the next");
  expected("each call gets the oldest message");
  for (let round = 0; round < 9; round++) {
    arrive(3, 20);
    drain();
  }
  if (!holds("count") || !holds("seven")) return;
  for (let goal: u32 = 300; latest < LONG_RUN; goal = min(goal * 4, LONG_RUN)) {
    sent(
      `between ${latest} and ${plural(goal, "message")}, a few at a time: does a counter overflow?`,
    );
    while (latest < goal) {
      noteProgress();
      inbox.prepare(inbox.burst - (latest % 2), 16);
      inbox.release();
      while (inbox.unread.length > 0) {
        inbox.make(TIGHT + 8, LOW).makeHere();
        inbox.judge();
      }
    }
  }
  if (holds("block")) expectBlocking();
}

export function wakeSeveral(): void {
  sent("3 messages behind one interrupt, to 3 blocked callers");
  expected("each wakes with a different message");
  for (let count = 0; count < 3; count++) take();
  arrive(3, 20);
  drain();
}

// The scene that is being explored.
let queued: u32 = 0;
let sleepers: u32 = 0;
let victim: u32 = 0;
let intruder: u32 = 0;
let late: u32 = 0;
let size: i32 = -1;

function describeScene(): string {
  const count = queued == FULL ? "a ring full of messages" : plural(queued, "message");
  return size < 0 ? count : `${count} of ${plural(size, "byte")}`;
}

function setScene(): void {
  fill(queued == FULL ? (holds("seven") ? 7 : 3) : queued, size);
  for (let count: u32 = 0; count < sleepers; count++) take(roomy());
}

function roomy(): u32 {
  return size < 0 ? ROOMY : IMAGE_SIZE;
}

function startVictim(): void {
  model!.make(victim, LOW).start();
}

function endScene(): void {
  model!.release();
  settle();
  drain(roomy());
}

function intrude(): void {
  // With nothing queued, the two callers need something to fight over.
  if (queued == 0) model!.arrive(1, size);
  model!.make(intruder, HIGH).start();
  for (let count: u32 = 0; count < late; count++) model!.arrive(1, size);
}

function preempt(queuedNow: u32, victimNow: u32, intruderNow: u32, lateNow: u32): void {
  queued = queuedNow;
  victim = victimNow;
  intruder = intruderNow;
  late = lateNow;
  sleepers = 0;
  sent(
    `${describeScene()}; a caller with a buffer of ${plural(victim, "byte")} is preempted by one with ${intruder}${late ? `, and ${late} more can arrive before it goes on` : ""}`,
  );
  everyPause(setScene, startVictim, intrude, endScene);
}

/** One caller preempts another at each step. `bytes` is the size of the messages, if not the usual. */
export function preemptEverywhere(bytes: i32 = -1): void {
  size = bytes;
  expected("the two calls act as if one came after the other");
  preempt(2, roomy(), roomy(), 0);
  if (!holds("order")) return;
  preempt(FULL, roomy(), roomy(), 3);
  preempt(1, roomy(), roomy(), 1);
  if (holds("block")) preempt(0, roomy(), roomy(), 0);
  if (!holds("small") || size >= 0) return;
  for (let count: u32 = holds("block") ? 0 : 2; count <= 2; count++) {
    preempt(count, TIGHT, ROOMY, 0);
    preempt(count, ROOMY, TIGHT, 0);
    preempt(count, MIDDLING, MIDDLING, 1);
  }
  preempt(FULL, TIGHT, ROOMY, 3);
}

/** A message arrives at each step of the interrupt process, and of the callers that it wakes. */
export function arriveDuringInterrupt(bytes: i32 = -1): void {
  size = bytes;
  queued = 0;
  expected("both are delivered, with no third to help");
  for (sleepers = holds("block") ? 2 : 0; ; sleepers--) {
    sent(
      `a message for ${plural(sleepers, "blocked caller")}, and another while the driver deals with it`,
    );
    everyCardMove(
      (): void => {
        setScene();
        model!.prepare(2, size);
      },
      (): void => model!.release(1),
      endScene,
    );
    if (sleepers == 0 || !holds("order")) return;
  }
}

function arriveDuring(queuedNow: u32, capacity: u32, count: u32): void {
  queued = queuedNow;
  victim = capacity;
  late = count;
  sleepers = 0;
  sent(
    `${describeScene()}; ${late} more can arrive during a call with a buffer of ${plural(victim, "byte")}`,
  );
  everyCardMove(
    (): void => {
      setScene();
      model!.prepare(late, size);
    },
    startVictim,
    endScene,
  );
}

/** Messages arrive at each step of a call. */
export function arriveDuringCall(bytes: i32 = -1): void {
  size = bytes;
  expected("none is missed or damaged");
  if (!holds("order")) return arriveDuring(1, roomy(), 1);
  arriveDuring(FULL, roomy(), holds("count") ? 2 : 1);
  for (let count: u32 = holds("block") ? 0 : 1; count <= 1; count++) {
    arriveDuring(count, roomy(), 1);
    if (size < 0 && holds("small")) arriveDuring(count, TIGHT, 1);
  }
}

/** After something odd, the driver must still block when it has nothing, and still exclude. */
export function expectSound(after: string): void {
  expected(`after ${after}, each message is delivered once, and then a caller blocks`);
  drain();
  if (!holds("giveBack")) return;
  if (holds("block")) take();
  drain();
  arrive(2);
  drain();
  if (holds("block")) take();
  drain();
  if (!holds("mutex") || !holds("order")) return;
  expected(`after ${after}, two calls still act as if one came after the other`);
  size = -1;
  preempt(2, ROOMY, ROOMY, 0);
}

function smallCall(): Call {
  return model!.make(8, LOW);
}

/** Tries each of these pointers, by the names that the task gives them; "" for one that it lacks. */
export function tryPointers(src: string, msg: string, len: string): void {
  const inbox = model!;
  const names = [src, msg, len];
  const sizes: u32[] = [4, 8, 8];
  // The shortest message that there is, so that only a check of the whole buffer finds the fault.
  const shortest = max<i32>(inbox.skipped - 8, 0);
  for (let round = inbox.abortsBeforeWaiting ? 0 : 1; round < 2; round++) {
    sent(round == 0 ? "nothing yet" : "one short message");
    if (round == 1) inbox.arrive(1, shortest);
    for (let area = 0; area < 3; area++)
      if (names[area] != "") everyBadPointer(smallCall, area, sizes[area], names[area]);
    everyHugeSize(smallCall);
  }
  expected("after those callers were aborted, a good call still gets the message");
  take();
  if (!holds("payload") || !holds("outputs") || !holds("giveBack")) return;
  for (let area = 0; area < 3; area++) {
    if (names[area] == "") continue;
    sent("one message");
    expected(
      `with ${names[area]} in the very last bytes of its memory, the caller gets the message`,
    );
    inbox.arrive(1, 24);
    const bytes = area == Area.Msg ? inbox.bytesOf(latest) : sizes[area];
    const call = inbox.make(inbox.bytesOf(latest), LOW);
    call.move(area, call.memoryEnd - bytes, bytes).start();
    inbox.judge();
  }
  expectSound("some callers were aborted");
}

/** For a task that says that `*len` is read once; and, if `writtenOnce`, that it is written once. */
export function expectLenOnce(bytes: i32, writtenOnce: bool): void {
  const inbox = model!;
  expected(`*len is read once${writtenOnce ? ", and written once" : ""}`);
  for (let round = 0; round < (holds("small") ? 2 : 1); round++) {
    const capacity = round == 0 ? IMAGE_SIZE : TIGHT;
    sent(`a message of ${plural(bytes, "byte")}, for a buffer of ${capacity}`);
    inbox.arrive(1, bytes);
    const call = inbox.make(capacity, LOW);
    ask(Request.Watch, <u32>call.args.len);
    call.start();
    if (ask(Request.Reads) > 1)
      fail(`${call.name} read *len ${plural(ask(Request.Reads), "time")}`);
    if (writtenOnce && ask(Request.Writes) > 1)
      fail(`${call.name} wrote *len ${plural(ask(Request.Writes), "time")}`);
    drain(IMAGE_SIZE);
  }
}

let meddled: Call | null = null;

/**
 * For a task in which a buffer too small gives false. `*len` is in shared memory, and grows at
 * each step of the call; but the buffer ends where the caller's memory does.
 */
export function growLenEverywhere(): void {
  sent("a message too long for the buffer, while another process makes *len larger");
  expected("*len is read once: the call returns false, or its caller is aborted");
  everyPause(
    (): void => fill(1, 40),
    (): void => {
      const call = model!.make(TIGHT, LOW);
      meddled = call;
      call.move(Area.Msg, call.memoryEnd - TIGHT, TIGHT).start();
    },
    (): void => {
      meddled!.args.lenWord = ROOMY;
    },
    (): void => {
      const call = meddled!;
      call.args.lenWord = TIGHT;
      call.doomed = call.wasAborted;
      model!.judge();
    },
  );
  drain();
}

/** The card stores a message one descriptor at a time, and interrupts after each. */
export function trickle(bytes: i32, descriptors: u32): void {
  const inbox = model!;
  ask(Request.Ration, 1);
  inbox.prepare(1, bytes);
  inbox.tellOfStaged("one descriptor at a time, ");
  inbox.release();
  for (let stored: u32 = 1; stored < descriptors; stored++) {
    settle();
    for (let index = 0; index < calls.length; index++)
      if (calls[index].returned)
        fail(
          `${calls[index].name} returned when ${stored} of the message's ${descriptors} descriptors had come`,
        );
    ask(Request.Ration, 1);
  }
  settle();
  ask(Request.Ration, 0);
  settle();
  inbox.judge();
}

/** Adds the move in which a message comes so, for a card that chains. */
export function trickleMove(): void {
  move(Kind.Alone, 1, "block", (): void => {
    const inbox = model!;
    if (inbox.unread.length > 0 || !holds("large")) return;
    const number = newMessage(oneOf(inbox.edges));
    trickle(sizeOf(number), min<u32>(inbox.slotsFor(number), 7));
  });
}
