// The scenes that every task with an `Outbox` shares. They cite, and ask `holds` about, requirements
// by these names: handOver, header, payload, full, free, once, noBuffer, order, mutex.
import { Request } from "../protocol";
import { Area, Call, HIGH, LOW, calls } from "./calls";
import { everyCardMove, everyPause } from "./explore";
import { latest } from "./messages";
import { Outbox } from "./outbox";
import { everyBadPointer } from "./pointers";
import { ask, noteProgress, settle } from "./settle";
import { expected, fail, holds, plural, sent } from "./story";

export const ALL_BUFFERS: u32 = 1000;
/** Enough to wrap a counter of 16 bits. */
const LONG_RUN: u32 = 66_000;

let model: Outbox | null = null;

/** Names the task's model, before any scene is played. */
export function useOutbox(outbox: Outbox): void {
  model = outbox;
}

/** Starts one call for each of so many messages, and judges it. */
export function post(size: i32 = 20, count: u32 = 1): void {
  for (; count > 0; count--) {
    model!.make(size, LOW).start();
    model!.judge();
  }
}

/** The card sends so many packets, together unless the driver is known not to cope with that. */
export function letSend(count: u32): void {
  const each = count == 1 || holds("free") ? count : 1;
  for (; count > 0; count -= each) {
    model!.letSend(each);
    model!.judge();
  }
}

/** The card sends until nothing is left, and nobody waits. */
export function sendAll(): void {
  model!.judge();
  while (model!.outstanding > 0 || calls.length > 0) letSend(7);
}

/** For a task that says so. It must come before any call. */
export function expectNoBufferYet(): void {
  sent("nothing yet");
  expected("init has allocated no buffer");
  const taken = ask(Request.DriverBuffers);
  if (taken > 0) fail(`init allocated ${plural(taken, "buffer")}`);
}

export function expectFreeing(): void {
  for (let together: u32 = 1; together <= 7; together++) {
    sent(
      `7 packets, of which the card sends ${together} behind one interrupt; then an interrupt for none`,
    );
    expected("the driver frees the buffers of those that were sent, and no other");
    post(20, 7 - model!.outstanding);
    letSend(together);
    ask(Request.Interrupt);
    settle();
    model!.judge();
  }
  sendAll();
}

export function sendLong(): void {
  const outbox = model!;
  expected("every message leaves whole, and in order");
  for (let goal: u32 = 30; latest < LONG_RUN; goal = min(goal * 10, LONG_RUN)) {
    sent(
      `between ${latest} and ${plural(goal, "message")}, a few at a time: does a counter overflow?`,
    );
    while (latest < goal) {
      noteProgress();
      for (let count = 6 + (latest % 2); count > 0; count--) {
        outbox.make(8, LOW).makeHere();
        if (latest < 300 || count == 1) outbox.judge();
      }
      sendAll();
    }
  }
}

// The scene that is being explored.
let waiting: u32 = 0;
let first: i32 = 0;
let second: i32 = 0;
let leaving: u32 = 0;

function setScene(): void {
  post(20, waiting);
  ask(Request.WillSend, leaving);
  model!.lenient = true;
}

function startFirst(): void {
  model!.make(first, LOW).start();
}

function endScene(): void {
  sendAll();
  model!.lenient = false;
}

/** With so many packets waiting, one sender preempts another at each step, and some packets leave. */
export function preemptSender(
  waitingNow: u32,
  firstSize: i32,
  secondSize: i32,
  leavingNow: u32,
): void {
  waiting = waitingNow;
  first = firstSize;
  second = secondSize;
  leaving = leavingNow;
  sent(
    `with ${plural(waiting, "packet")} waiting, a sender of ${plural(first, "byte")} is preempted by one of ${second}, and the card sends ${leaving} before it goes on`,
  );
  expected("the two calls act as if one came after the other");
  everyPause(
    setScene,
    startFirst,
    (): void => {
      model!.make(second, HIGH).start();
      model!.letSend(leaving);
    },
    endScene,
  );
}

/** The same, with so few buffers that the first sender runs out, and one coming free meanwhile. */
export function preemptShortOfBuffers(buffers: u32, firstSize: i32): void {
  waiting = 1;
  first = firstSize;
  sent(
    `a sender of ${plural(first, "byte")} runs out of buffers and is preempted; a buffer comes free, and another sends`,
  );
  expected("each message leaves whole or not at all, and no buffer is lost");
  model!.leaveBuffers(buffers);
  everyPause(
    setScene,
    startFirst,
    (): void => {
      model!.letSend(1);
      model!.make(20, HIGH).start();
    },
    endScene,
  );
  model!.leaveBuffers(ALL_BUFFERS);
}

/** With so many packets waiting, the card sends some at each step of a call. */
export function sendDuringCall(waitingNow: u32, size: i32, leavingNow: u32): void {
  waiting = waitingNow;
  first = size;
  leaving = leavingNow;
  sent(
    `with ${plural(waiting, "packet")} waiting, the card sends ${leaving} during a call that sends ${plural(size, "byte")}`,
  );
  expected("their buffers are freed, with no later interrupt to help");
  everyCardMove(setScene, startFirst, endScene);
}

/** The card sends a packet, and the rest at each step that the driver then takes. */
export function sendDuringInterrupt(): void {
  waiting = leaving = 3;
  sent("3 packets; the card sends one, and the others while the driver deals with that");
  expected("all their buffers are freed, with no later interrupt to help");
  everyCardMove(setScene, (): void => model!.letSend(1), endScene);
}

/** After something odd, the driver must still send, and still exclude. */
export function expectSoundSender(after: string): void {
  expected(`after ${after}, messages still leave, and nothing has leaked`);
  sendAll();
  post(20, 2);
  sendAll();
  if (holds("mutex") && holds("order")) preemptSender(1, 20, 20, 0);
}

function smallCall(): Call {
  return model!.make(8, LOW);
}

export function trySenderPointers(): void {
  for (let round = 0; round < 2; round++) {
    sent(round == 0 ? "nothing yet" : "7 packets, which the card has not sent");
    post(20, 7 * round);
    everyBadPointer(smallCall, Area.Msg, 8, "msg");
    model!.judge();
  }
  sendAll();
  sent("a message that is in the very last bytes of the caller's memory");
  expected("it leaves whole");
  const call = model!.make(23, LOW);
  call.move(Area.Msg, call.memoryEnd - 23, 23).start();
  expectSoundSender("some callers were aborted");
}
