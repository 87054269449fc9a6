// The scenarios that tasks with an `Inbox` share.
import { DURING_INIT, Probe, Role } from "../../engine/protocol";
import { Area, Call, HIGH, LOW, calls } from "../../engine/user/calls";
import { check } from "../../engine/user/checks";
import { expected, fail, holds, plural, record, sent } from "../../engine/user/host";
import { ask, settle } from "../../engine/user/machine";
import { everyBadPointer, everyHugeSize } from "../../engine/user/pointers";
import { Scenario, everyCardMove, everyPause } from "../../engine/user/races";
import { CHAINED, Card, LONG_RUN, RingRole, SLOTS } from "../protocol";
import { Inbox } from "./inbox";
import { IMAGE_SIZE, latest } from "./messages";

/** Buffer sizes that hold all messages of the default sizes, about half of them, and none. */
export const ROOMY: u32 = 72;
const MEDIUM: u32 = 40;
export const TIGHT: u32 = 16;

export let inbox: Inbox | null = null;

/** Chooses the model for the scenarios and the moves. */
export function useInbox(model: Inbox): void {
  inbox = model;
  check(DURING_INIT, 0, "", takeEarly);
}

function takeEarly(): void {
  if (!ask(Card.ArrivedEarly)) return;
  sent("an empty message during init, as soon as the card had a descriptor");
  expected("the first call gets it");
  inbox!.noteEarly();
  drain();
}

/** Starts one call, and judges it. */
export function take(capacity: u64 = ROOMY): void {
  inbox!.make(capacity, LOW).start();
  inbox!.judge();
}

/** Messages arrive together, unless the driver is known to fail at that. */
export function arrive(count: u32, size: i32 = -1): void {
  if (count == 1 || holds(Role.Batches)) inbox!.arrive(count, size);
  else for (; count > 0; count--) inbox!.arrive(1, size);
}

/** Takes every unread message, and sends one to each call that is still waiting. */
export function drain(capacity: u64 = ROOMY): void {
  for (inbox!.judge(); inbox!.unread.length > 0 || calls.length > 0; inbox!.judge()) {
    if (calls.length == 0) inbox!.make(capacity, LOW).start();
    else inbox!.arrive(1);
  }
}

/** Checks the empty ring. If CHAINED is added to `size`, each `len` must be exactly that size. */
export function inspectRing(size: u32): void {
  const bytes = size & ~CHAINED;
  expected(`RING and the descriptors hold physical addresses, of buffers of ${bytes} bytes`);
  if (ask(Card.Inspect, size)) fail("RING or one of the descriptors is wrong");
  if (latest == 0 && ask(Card.Tail) == 0) fail("TAIL is 0, so the card has no descriptor");
}

/** Receives one message of each size, each into a buffer that just holds it. */
export function takeSizes(sizes: u32[]): void {
  for (let index = 0; index < sizes.length; index++) {
    sent(`a message with a payload of ${plural(sizes[index], "byte")}`);
    expected("a buffer of exactly the right size gets all of it");
    // Send as many as fit before taking any, so that the check needs no buffer to be given back.
    for (let next = index + inbox!.unread.length; next < sizes.length && inbox!.hasRoom(0); next++)
      inbox!.arrive(1, sizes[next]);
    take(inbox!.bytesOf(inbox!.unread[0]));
  }
}

export function expectBlocking(): void {
  for (let round = 0; round < 3 && (round == 0 || holds(RingRole.Recycling)); round++) {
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
  expected("they deliver nothing, and damage nothing");
  for (let round = 0; round < 2; round++) {
    ask(Probe.Interrupt);
    take();
    ask(Probe.Interrupt);
    settle();
    drain();
    inbox!.arrive(1);
    ask(Probe.Interrupt);
    drain();
  }
}

/** Fills the ring again after each number of deliveries. */
export function expectBuffersBack(size: i32 = -1): void {
  const most = ringCapacity();
  for (let taken: u32 = 1; taken <= most; taken++) {
    sent(`as many messages as fit; then, after ${plural(taken, "call")}, as many as fit again`);
    expected("the card has those buffers back, and drops nothing");
    fill(most, size);
    for (let count: u32 = 0; count < taken && inbox!.unread.length > 0; count++) take(IMAGE_SIZE);
    fill(most, size);
    if (taken == 2 && !holds(Role.LongRun)) return;
  }
  drain(IMAGE_SIZE);
}

function ringCapacity(): u32 {
  return holds(RingRole.SevenBuffers) ? SLOTS : 3;
}

function fill(most: u32, size: i32): void {
  while (<u32>inbox!.unread.length < most && inbox!.hasRoom(0)) inbox!.arrive(1, size);
}

/** Sends far more messages than the ring holds. A driver may keep more than it has to. */
export function expectOverflow(): void {
  sent("105 messages before any call");
  expected("the first that fit come, in order, then any others that were kept, then new ones");
  fill(ringCapacity(), -1);
  for (let batch = 0; batch < 14; batch++) arrive(7);
  drain();
  arrive(1);
  drain();
}

export function runLong(): void {
  sent("27 messages, 3 at a time, each three received before the next");
  expected("each call gets the oldest message");
  for (let round = 0; round < 9; round++) {
    arrive(3, 20);
    drain();
  }
  if (!holds(Role.Batches) || !holds(RingRole.SevenBuffers)) return;
  for (let goal: u32 = 300; latest < LONG_RUN; goal = min(goal * 4, LONG_RUN)) {
    sent(`between ${latest} and ${goal} messages, a few at a time: does a counter overflow?`);
    for (let round = 0; latest < goal; round++) {
      ask(Probe.Progress);
      // Eight full bursts in a row start at each of the ring's positions.
      inbox!.prepare(inbox!.burst - u32(round % 9 == 0 || !holds(RingRole.Recycling)), 16);
      inbox!.release();
      while (inbox!.unread.length > 0) {
        inbox!.make(TIGHT + 8, LOW).makeHere();
        inbox!.judge();
      }
    }
  }
  if (holds(Role.Sleeping)) expectBlocking();
}

export function wakeSeveral(): void {
  sent("3 messages behind one interrupt, to 3 blocked callers");
  expected("each wakes with a different message");
  for (let count = 0; count < 3; count++) take();
  arrive(3, 20);
  drain();
}

/** After an unusual event, the driver must still deliver, block and lock correctly. */
export function expectSound(after: string): void {
  expected(`after ${after}, each message is delivered once, and then a caller blocks`);
  drain();
  if (!holds(RingRole.Recycling) || !holds(Role.LongRun)) return;
  if (holds(Role.Sleeping)) take();
  drain();
  arrive(2);
  drain();
  if (holds(Role.Sleeping)) take();
  drain();
  if (!holds(Role.Locking)) return;
  expected(`after ${after}, two calls still act as if one came after the other`);
  useSize(-1);
  raceCall(2, ROOMY, ROOMY, 0);
}

/** Tries bad values for each pointer. The arguments are the task's names for them, or "" if unused. */
export function tryPointers(src: string, msg: string, len: string): void {
  const names = [src, msg, len];
  const sizes: u32[] = [4, 8, 8];
  const smallCall = (): Call => inbox!.make(8, LOW);
  // Use the shortest possible message, so that only checking the whole buffer finds the fault.
  const shortest = max<i32>(inbox!.skipped - 8, 0);
  for (let round = inbox!.abortsBeforeWaiting ? 0 : 1; round < 2; round++) {
    sent(round == 0 ? "nothing yet" : "one short message");
    if (round == 1) inbox!.arrive(1, shortest);
    for (let area = 0; area < 3; area++)
      if (names[area] != "") everyBadPointer(smallCall, area, sizes[area], names[area]);
    everyHugeSize(smallCall);
  }
  expected("after those callers were aborted, a good call still gets the message");
  take();
  if (!holds(RingRole.Data) || !holds(RingRole.Results) || !holds(RingRole.Recycling)) return;
  for (let area = 0; area < 3; area++) {
    const name = names[area];
    if (name == "") continue;
    sent("one message");
    expected(`with ${name} in the very last bytes of its memory, the caller gets the message`);
    inbox!.arrive(1, 24);
    const bytes = area == Area.Msg ? inbox!.bytesOf(latest) : sizes[area];
    const call = inbox!.make(inbox!.bytesOf(latest), LOW);
    call.move(area, call.memoryEnd - bytes, bytes).start();
    inbox!.judge();
  }
  expectSound("some callers were aborted");
}

/** Checks that `*len` is read only once and, with `writtenOnce`, written only once. */
export function expectLenOnce(bytes: i32, writtenOnce: bool): void {
  expected(writtenOnce ? "*len is read once, and written once" : "*len is read once");
  for (let round = 0; round < (holds(RingRole.ShortBuffer) ? 2 : 1); round++) {
    const capacity = round == 0 ? IMAGE_SIZE : TIGHT;
    sent(`a message of ${plural(bytes, "byte")}, for a buffer of ${capacity}`);
    inbox!.arrive(1, bytes);
    const call = inbox!.make(capacity, LOW);
    ask(Probe.Watch, <u32>call.args.len);
    call.start();
    if (ask(Probe.Reads) > 1) fail(`${call.name} read *len ${plural(ask(Probe.Reads), "time")}`);
    if (writtenOnce && ask(Probe.Writes) > 1)
      fail(`${call.name} wrote *len ${plural(ask(Probe.Writes), "time")}`);
    drain(IMAGE_SIZE);
  }
}

/** The card stores a message in `total` descriptors, one at a time, and interrupts after each. */
export function trickle(bytes: i32, total: u32): void {
  ask(Card.Limit, 1);
  inbox!.prepare(1, bytes);
  inbox!.tellOfStaged("one descriptor at a time, ");
  inbox!.release();
  for (let stored: u32 = 1; stored < total; stored++) {
    settle();
    for (const call of calls)
      if (call.returned)
        fail(`${call.name} returned when ${stored} of the message's ${total} descriptors had come`);
    ask(Card.Limit, 1);
  }
  settle();
  ask(Card.Limit, 0);
  settle();
  inbox!.judge();
}

let race = new Scenario();
/** In a race: the callers that wait at its start, the messages' size, and a buffer that holds them. */
let sleepers: u32 = 0;
let size: i32 = -1;
let roomy: u32 = ROOMY;

/** If the driver copies some sizes wrongly, that must not make it fail a race. */
function useSize(bytes: i32): void {
  size = bytes < 0 && !holds(RingRole.Data) ? 20 : bytes;
  roomy = size < 0 ? ROOMY : IMAGE_SIZE;
}

function beginRound(): void {
  fill(min(race.queued, ringCapacity()), size);
  for (let count: u32 = 0; count < sleepers; count++) take(roomy);
  if (race.second == 0) inbox!.prepare(race.count, size);
}

function startSecond(): void {
  // If no message is queued, the two callers need one to compete for.
  if (race.queued == 0) inbox!.arrive(1, size);
  inbox!.make(race.second, HIGH).start();
  for (let count: u32 = 0; count < race.count; count++) inbox!.arrive(1, size);
}

function endRound(): void {
  inbox!.release();
  settle();
  drain(roomy);
}

/** If `second` is 0, the late messages arrive at the step, and there is no second call. */
function raceCall(queued: u32, first: u32, second: u32, late: u32): void {
  race = { queued, count: late, first, second };
  const start = plural(min(queued, ringCapacity()), "message");
  const startFirst = (): void => {
    inbox!.make(race.first, LOW).start();
  };
  if (second == 0) {
    sent(`${start}; up to ${late} more arrive during a call with a buffer of ${first} bytes`);
    return everyCardMove(beginRound, startFirst, endRound);
  }
  sent(
    `${start}; a call with a buffer of ${first} bytes is preempted by one with ${second}, and ${late} more arrive`,
  );
  everyPause(beginRound, startFirst, startSecond, endRound);
}

/** One caller preempts another at each step. `bytes` is the size of the messages. */
export function preemptEverywhere(bytes: i32 = -1): void {
  useSize(bytes);
  expected("the two calls act as if one came after the other");
  raceCall(2, roomy, roomy, 0);
  if (!holds(Role.LongRun)) return;
  raceCall(SLOTS, roomy, roomy, 3);
  raceCall(1, roomy, roomy, 1);
  if (holds(Role.Sleeping)) raceCall(0, roomy, roomy, 0);
  if (!holds(RingRole.ShortBuffer) || size >= 0) return;
  for (let count: u32 = holds(Role.Sleeping) ? 0 : 2; count <= 2; count++) {
    raceCall(count, TIGHT, ROOMY, 0);
    raceCall(count, ROOMY, TIGHT, 0);
    raceCall(count, MEDIUM, MEDIUM, 1);
  }
  raceCall(SLOTS, TIGHT, ROOMY, 3);
}

/** A message arrives at each step of the interrupt process, and of the callers that it wakes. */
export function arriveDuringInterrupt(bytes: i32 = -1): void {
  useSize(bytes);
  expected("both are delivered, without waiting for a third");
  race = { queued: 0, count: 2, first: 0, second: 0 };
  for (sleepers = holds(Role.Sleeping) ? 2 : 0; ; sleepers--) {
    const callers = plural(sleepers, "blocked caller");
    sent(`a message for ${callers}, and another while the driver handles it`);
    everyCardMove(beginRound, (): void => inbox!.release(1), endRound);
    if (sleepers == 0 || !holds(Role.LongRun)) break;
  }
  sleepers = 0;
}

/** Messages arrive at each step of a call. On another machine, one arrives during `init`. */
export function arriveDuringCall(bytes: i32 = -1): void {
  record("again", `${DURING_INIT}\tcheck=${DURING_INIT}`);
  useSize(bytes);
  expected("none is missed or damaged");
  if (!holds(Role.LongRun)) return raceCall(1, roomy, 0, 1);
  raceCall(SLOTS, roomy, 0, holds(Role.Batches) ? 2 : 1);
  for (let count: u32 = holds(Role.Sleeping) ? 0 : 1; count <= 1; count++) {
    raceCall(count, roomy, 0, 1);
    if (size < 0 && holds(RingRole.ShortBuffer)) raceCall(count, TIGHT, 0, 1);
  }
}
