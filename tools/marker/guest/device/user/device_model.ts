// The base of the model of a task on a TypeScript device, with the races and moves that such tasks
// share. The device acts only when its alarm fires, and only the marker fires it.
import { Probe, Role } from "../../engine/protocol";
import { Call, HIGH, LOW, calls, judgeAborts } from "../../engine/user/calls";
import { draw } from "../../engine/user/dice";
import {
  expected,
  fail,
  failStalled,
  holds,
  isTelling,
  plural,
  sent,
  tell,
} from "../../engine/user/host";
import { ask, settle } from "../../engine/user/machine";
import { Kind, WalkModel, isRacing, move, useModel } from "../../engine/user/moves";
import { everyCardMove, everyPause } from "../../engine/user/races";
import { Device } from "../protocol";

const MAX_WAITING = 3;
/** No call may need the device to act more often than this. */
const MAX_ACTS: u32 = 2000;

/** Calls the function `control` that the device exports. */
export function control(command: u32, argument: u32 = 0): u32 {
  if (argument != 0) ask(Device.Argument, argument);
  return ask(Device.Control, command);
}

export function isAlarmSet(): bool {
  return ask(Device.IsAlarmSet) != 0;
}

/** Advances the driver's clock, and lets the callers whose time has run out go on. */
export function passTime(ticks: u32): void {
  if (isTelling) tell(`the clock advances by ${plural(ticks, "tick")}`);
  ask(Probe.PassTime, ticks);
  settle();
}

export abstract class DeviceModel extends WalkModel {
  /** True from the start of a race until all its work is finished. Events may then be in any order. */
  lenient: bool = false;

  /** `event` says what happens when the device's alarm fires, for the story of a failed walk. */
  constructor(readonly event: string) {
    super([Role.Setup, Role.Basic, Role.Sleeping, Role.LongRun], [1, 0, 1, 2]);
  }

  /** A good call of about this size, which has not started. */
  abstract make(size: u32, priority: u32): Call;

  /** Fires the device's alarm up to `count` times, and lets the driver run after each. */
  act(count: u32 = 1): void {
    for (; count > 0 && ask(Device.FireAlarm); count--) {
      tell(this.event);
      settle();
    }
  }

  /** Lets the device act until no call is waiting, and judges the calls on the way. */
  drain(): void {
    this.judge();
    for (let acts: u32 = 0; calls.length > 0; acts++) {
      if (acts == MAX_ACTS) fail(`${calls[0].name} stayed blocked, however often the device acted`);
      this.act();
      this.judge();
    }
  }

  /** Starts a call, and sees it to its end. */
  complete(call: Call): void {
    call.start();
    this.drain();
  }

  /** Checks that a call with each of these sizes has its caller aborted. */
  expectBadSizes(sizes: u32[]): void {
    for (const size of sizes) {
      expected(`with a size of 0x${size.toString(16)}, the caller is aborted`);
      const call = this.make(size, LOW);
      call.doomed = true;
      call.start();
      judgeAborts();
    }
  }

  /** Fails because the driver has left work undone. An unanswered interrupt says more than `text`. */
  failIdle(text: string, requirement: string): void {
    if (ask(Device.IsInterrupting))
      failStalled("the device asks for an interrupt, and the driver does not answer", requirement);
    ask(Probe.InspectIdle);
    fail(text, requirement);
  }

  /** Whether a move may start another call. */
  get mayCall(): bool {
    return calls.length < (holds(Role.Locking) ? MAX_WAITING + (isRacing ? 2 : 0) : 1);
  }

  fill(level: u32): void {
    for (; level > 0 && this.mayCall; level--) {
      this.make(2, LOW).start();
      this.judge();
    }
  }

  beginRace(_deviceActs: bool): void {
    this.lenient = true;
  }

  afterDeviceRace(hasActed: bool): void {
    if (hasActed) tell("the device may act while the driver handles that");
  }

  finish(thoroughly: bool): void {
    this.drain();
    this.lenient = false;
    if (!thoroughly) return;
    // Whatever the device does while no call is under way must do no harm.
    this.act();
    this.judge();
    this.complete(this.make(3, LOW));
  }
}

let model: DeviceModel | null = null;

/** Chooses the model for races and walks, and adds moves in which the device acts or a process ends. */
export function deviceMoves(chosen: DeviceModel): void {
  model = chosen;
  move(Kind.Card, 6, "", (): void => model!.act());
  move(Kind.Card, 2, "", (): void => model!.act(2 + draw(3)));
  useModel(chosen);
}

// The current race: the size of its calls, and how often the device acts while a caller is preempted.
let callSize: u32 = 0;
let acts: u32 = 0;

function beginRound(): void {
  model!.beginRace(false);
}

function wholeCall(): void {
  model!.complete(model!.make(callSize, LOW));
}

function endRound(): void {
  model!.finish(false);
}

/** At each step of a call, another caller preempts it, and then the device acts up to `count` times. */
export function preemptCall(size: u32, count: u32): void {
  callSize = size;
  acts = count > 0 && holds(Role.DeviceRace) ? count : 0;
  sent(
    `a call for ${plural(size, "byte")} is preempted by another, and the device acts up to ${plural(acts, "time")} before it goes on`,
  );
  expected("the two calls act as if one came after the other");
  const meanwhile = (): void => {
    model!.make(callSize, HIGH).start();
    model!.act(acts);
  };
  everyPause(beginRound, wholeCall, meanwhile, endRound);
}

/** The device acts at each step of a call and of its interrupts, as soon as it can. */
export function actDuringCall(size: u32): void {
  callSize = size;
  sent(`a call for ${plural(size, "byte")}, during which the device acts at once`);
  expected("the result is the same as with a slow device");
  everyCardMove(beginRound, wholeCall, endRound);
}
