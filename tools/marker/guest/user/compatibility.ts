// Names that earlier releases exported and that the manual no longer describes. They keep working.
import { Probe } from "../engine/protocol";
import { Area, Call, HIGH, LOW } from "../engine/user/calls";
import { expected, plural, sent } from "../engine/user/host";
import { everyPause } from "../engine/user/races";
import { Card } from "../ring/protocol";
import { ROOMY, TIGHT, drain, inbox } from "../ring/user/receiving";
import { ALL_BUFFERS, outbox, post, sendAll } from "../ring/user/sending";

export { isRacing } from "../engine/user/moves";

export enum Request {
  Arrive = Card.Arrive,
  Lost = Card.Dropped,
  CameEarly = Card.ArrivedEarly,
  Tail = Card.Tail,
  Ration = Card.Limit,
  Inspect = Card.Inspect,
  Send = Card.Send,
  Unsent = Card.Unsent,
  TailWrites = Card.TailWrites,
  WillSend = Card.WillSend,
  FreeBuffers = Probe.FreeBuffers,
  LeaveBuffers = Probe.LeaveBuffers,
  Interrupt = Probe.Interrupt,
  CardMovesAt = Probe.DeviceActsAt,
  PauseAt = Probe.PreemptAt,
  Disarm = Probe.Disarm,
  TakePause = Probe.WasPreempted,
  Resume = Probe.Resume,
  Progress = Probe.Progress,
  Holder = Probe.Holder,
  HeldSince = Probe.HeldSince,
  Watch = Probe.Watch,
  Reads = Probe.Reads,
  Writes = Probe.Writes,
  DriverBuffers = Probe.DriverBuffers,
  Line = Probe.Line,
}

let current: Call | null = null;

/** `*len` grows at each step of a call whose buffer ends where the caller's memory ends. */
export function growLenEverywhere(): void {
  sent("a message too long for the buffer, while another process makes *len larger");
  expected("*len is read once: the call returns false, or its caller is aborted");
  everyPause(
    (): void => inbox!.arrive(u32(inbox!.unread.length == 0), 40),
    (): void => {
      current = inbox!.make(TIGHT, LOW);
      current!.move(Area.Msg, current!.memoryEnd - TIGHT, TIGHT).start();
    },
    (): void => {
      current!.args.lenWord = ROOMY;
    },
    (): void => {
      current!.args.lenWord = TIGHT;
      current!.doomed = current!.wasAborted;
      inbox!.judge();
    },
  );
  drain();
}

let firstSize: i32 = 0;

/** A sender runs out of buffers and is preempted. One buffer comes free, and another caller sends. */
export function preemptShortOfBuffers(buffers: u32, size: i32): void {
  firstSize = size;
  sent(
    `a sender of ${plural(size, "byte")} runs out of buffers and is preempted; a buffer comes free, and another sends`,
  );
  expected("each message leaves whole or not at all, and no buffer is lost");
  outbox!.leaveBuffers(buffers);
  everyPause(
    (): void => post(),
    (): void => {
      outbox!.lenient = true;
      outbox!.make(firstSize, LOW).start();
    },
    (): void => {
      outbox!.letSend(1);
      outbox!.make(20, HIGH).start();
    },
    (): void => {
      sendAll();
      outbox!.lenient = false;
    },
  );
  outbox!.leaveBuffers(ALL_BUFFERS);
}
