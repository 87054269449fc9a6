import {
  activate,
  cycles,
  readLineOrNull,
  receiveMessage,
  receiveWithin,
  semInit,
  semSignal,
  semWait,
  semWaitWithin,
  sendText,
  shared,
  sleep,
} from "nucleo";
import { playScenario, scenarios } from "./scenario";

const WAITERS: u32 = 5;
const gate = semInit(0);
const done = semInit(0);

@unmanaged
class Tally {
  taken: u32;
  timeOuts: u32;
  stop: bool;
}
const tally = changetype<Tally>(shared(offsetof<Tally>()));

// Under icount, a cycle is a nanosecond. Each line has the requested time and two measurements, in
// µs.
scenarios.set("sleeps", (_: u32): void => {
  for (const ms of [3000, 51, 0, 1, 49, 7, 7]) {
    activate(
      (ms: u32): void => {
        const clock = performance.now();
        const start = cycles();
        if (ms == 49) assert(!semWaitWithin(gate, ms));
        else if (ms == 51) assert(!receiveWithin(ms));
        else sleep(ms);
        const spent = cycles() - start;
        console.log(ms * 1000, spent / 1000, <u64>((performance.now() - clock) * 1000));
      },
      ms,
      10,
    );
    sleep(4);
  }
});

scenarios.set("clocks", (_: u32): void => {
  let finest: f64 = 1;
  for (let last = performance.now(); last < 400;) {
    const now = performance.now();
    assert(now >= last);
    if (now > last) finest = min(finest, now - last);
    last = now;
  }
  console.log(finest < 0.1, new Date(Date.now()).toISOString().slice(0, 16));
});

function tokenTaker(ms: u32): void {
  while (!tally.stop) {
    if (semWaitWithin(gate, ms)) tally.taken++;
    else tally.timeOuts++;
  }
  semSignal(done);
}

/**
 * Spins for about a millisecond, so that the next event falls just before, at, or just after a
 * time-out.
 */
function aboutOneMillisecond(round: u32): void {
  for (const end = cycles() + 900_000 + round * 997; cycles() < end;);
}

function startWaiters(body: (ms: u32) => void): void {
  for (let index: u32 = 0; index < WAITERS; index++)
    activate(body, 1 + (index % 2), 20 + (index % 3));
}

function stopWaiters(): void {
  tally.stop = true;
  for (let index: u32 = 0; index < WAITERS; index++) semWait(done);
}

// The signaller runs only while every waiter is blocked, and is preempted by their alarms.
scenarios.set("signalRace", (count: u32): void => {
  startWaiters(tokenTaker);
  activate(
    (count: u32): void => {
      for (let round: u32 = 0; round < count; round++) {
        aboutOneMillisecond(round);
        semSignal(gate);
      }
      stopWaiters();
      console.log(tally.taken, tally.timeOuts > count, semWaitWithin(gate, 0));
    },
    count,
    5,
  );
});

function messageTaker(ms: u32): void {
  while (!tally.stop) {
    const message = receiveWithin(ms);
    if (message) sendText(9, message.text());
    else tally.timeOuts++;
    if (message && message.text() == "stop") semSignal(gate);
  }
  semSignal(done);
}

// Every message goes back to computer 9, whichever waiter gets it.
scenarios.set("arrivalRace", (_: u32): void => {
  startWaiters(messageTaker);
  semWait(gate);
  stopWaiters();
  console.log(tally.timeOuts > 0, !receiveWithin(0));
  sendText(9, "now a plain receive");
  console.log(receiveMessage().text());
});

// A token that arrives in time counts, even if the waiter runs only after the deadline.
scenarios.set("lateTaker", (_: u32): void => {
  activate((_: u32): void => console.log(semWaitWithin(gate, 20)), 0, 10);
  sleep(5);
  semSignal(gate);
  for (const end = performance.now() + 60; performance.now() < end;);
  console.log(semWaitWithin(gate, 0));
});

scenarios.set("noDeadlock", (_: u32): void => console.log(semWaitWithin(gate, 200)));

scenarios.set("idle", (_: u32): void => {
  activate((_: u32): void => sleep(100_000), 0, 1);
  receiveWithin(100_000);
});

scenarios.set("untilTheEnd", (_: u32): void => {
  for (let line = readLineOrNull(); line !== null; line = readLineOrNull())
    console.log(`got <${line}>`);
  console.log(readLineOrNull());
});

export function main(): void {
  playScenario();
}
