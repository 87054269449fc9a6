// The scenarios that tasks with an `Outbox` share.
import { Probe, Role } from "../../engine/protocol";
import { Area, Call, HIGH, LOW, calls } from "../../engine/user/calls";
import { expected, fail, holds, plural, sent } from "../../engine/user/host";
import { ask, settle } from "../../engine/user/machine";
import { everyBadPointer } from "../../engine/user/pointers";
import { Scenario, everyCardMove, everyPause } from "../../engine/user/races";
import { Card, LONG_RUN } from "../protocol";
import { latest } from "./messages";
import { Outbox } from "./outbox";

export const ALL_BUFFERS: u32 = 1000;

export let outbox: Outbox | null = null;

/** Chooses the model for the scenarios and the moves. */
export function useOutbox(model: Outbox): void {
  outbox = model;
}

/** Sends `count` messages, and judges each call. */
export function post(size: i32 = 20, count: u32 = 1): void {
  for (; count > 0; count--) {
    outbox!.make(size, LOW).start();
    outbox!.judge();
  }
}

/** The card sends packets together, unless the driver is known to fail at that. */
export function letSend(count: u32): void {
  const each = count == 1 || holds(Role.Batches) ? count : 1;
  for (; count > 0; count -= each) {
    outbox!.letSend(each);
    outbox!.judge();
  }
}

/** The card sends until nothing is left, and nobody waits. */
export function sendAll(): void {
  outbox!.judge();
  while (outbox!.outstanding > 0 || calls.length > 0) letSend(7);
}

/** Checks that `init` has allocated no buffer. It must come before any call. */
export function expectNoBufferYet(): void {
  sent("nothing yet");
  expected("init has allocated no buffer");
  const taken = ask(Probe.DriverBuffers);
  if (taken > 0) fail(`init allocated ${plural(taken, "buffer")}`);
}

export function expectFreeing(): void {
  for (let together: u32 = 1; together <= 7; together++) {
    sent(`7 packets; the card sends ${together} behind one interrupt, then interrupts for none`);
    expected("the driver frees the buffers of those that were sent, and no other");
    post(20, 7 - outbox!.outstanding);
    letSend(together);
    ask(Probe.Interrupt);
    settle();
    outbox!.judge();
  }
  sendAll();
}

export function sendLong(): void {
  expected("every message leaves whole, and in order");
  for (let goal: u32 = 30; latest < LONG_RUN; goal = min(goal * 10, LONG_RUN)) {
    sent(`between ${latest} and ${goal} messages, a few at a time: does a counter overflow?`);
    while (latest < goal) {
      ask(Probe.Progress);
      for (let count = 6 + (latest % 2); count > 0; count--) {
        if (latest < 30) outbox!.make(8, LOW).start();
        else outbox!.make(8, LOW).makeHere();
        if (latest < 300 || count == 1) outbox!.judge();
      }
      sendAll();
    }
  }
}

let race = new Scenario();

function beginRound(): void {
  post(20, race.queued);
  ask(Card.WillSend, race.count);
  outbox!.lenient = true;
}

function startFirst(): void {
  outbox!.make(race.first, LOW).start();
}

function endRound(): void {
  sendAll();
  outbox!.lenient = false;
}

/** With `queued` packets waiting, one sender preempts another at each step, and `count` leave. */
export function preemptSender(queued: u32, first: i32, second: i32, count: u32): void {
  race = { queued, count, first, second };
  sent(
    `with ${plural(queued, "packet")} waiting, a sender of ${plural(first, "byte")} is preempted by one of ${second}, and the card sends ${count} before it goes on`,
  );
  expected("the two calls act as if one came after the other");
  const meanwhile = (): void => {
    outbox!.make(race.second, HIGH).start();
    outbox!.letSend(race.count);
  };
  everyPause(beginRound, startFirst, meanwhile, endRound);
}

/** With `queued` packets waiting, the card sends `count` of them at each step of a call. */
export function sendDuringCall(queued: u32, size: i32, count: u32): void {
  race = { queued, count, first: size, second: 0 };
  sent(
    `with ${plural(queued, "packet")} waiting, the card sends ${count} during a call that sends ${plural(size, "byte")}`,
  );
  expected("their buffers are freed, without waiting for another interrupt");
  everyCardMove(beginRound, startFirst, endRound);
}

/** The card sends one packet, and then two more at each step that the driver takes. */
export function sendDuringInterrupt(): void {
  race = { queued: 3, count: 3, first: 0, second: 0 };
  sent("3 packets; the card sends one, and the others while the driver handles that");
  expected("their buffers are freed, without waiting for another interrupt");
  everyCardMove(beginRound, (): void => outbox!.letSend(1), endRound);
}

/** After an unusual event, the driver must still send and lock correctly. */
export function expectSoundSender(after: string): void {
  expected(`after ${after}, messages still leave, and nothing has leaked`);
  sendAll();
  post(20, 2);
  sendAll();
  if (holds(Role.Locking) && holds(Role.LongRun)) preemptSender(1, 20, 20, 0);
}

export function trySenderPointers(): void {
  for (let round = 0; round < 2; round++) {
    sent(round == 0 ? "nothing yet" : "7 packets, which the card has not sent");
    post(20, 7 * round);
    everyBadPointer((): Call => outbox!.make(8, LOW), Area.Msg, 8, "msg");
    outbox!.judge();
  }
  sendAll();
  sent("a message that is in the very last bytes of the caller's memory");
  expected("it leaves whole");
  const call = outbox!.make(23, LOW);
  call.move(Area.Msg, call.memoryEnd - 23, 23).start();
  expectSoundSender("some callers were aborted");
}
