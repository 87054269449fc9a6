// The roles of the requirements in TASK.md, the moves for the walks, and the checks. Each check has a
// name, its points and the requirement that it tests.
import { MAX_PAYLOAD } from "nucleo";
import {
  CHAINED,
  Call,
  Kind,
  LOW,
  ROOMY,
  RingRole,
  Role,
  TIGHT,
  arrive,
  arriveDuringCall,
  arriveDuringInterrupt,
  arriveSome,
  calls,
  check,
  drain,
  draw,
  everyPause,
  expectBlocking,
  expectBuffersBack,
  expectIdleInterrupts,
  expectSound,
  expected,
  holds,
  idleInterruptMove,
  inspectRing,
  judgeAborts,
  mayCall,
  move,
  oneOf,
  preemptEverywhere,
  priority,
  receivingMoves,
  role,
  runLong,
  sent,
  spoilPointer,
  take,
  takeSizes,
  tryPointers,
  useInbox,
  wakeSeveral,
  withRoom,
  withoutRoom,
} from "nucleo/marker";
import { Model } from "./model";

export { main } from "nucleo/marker";

role(Role.Setup, "physical");
role(RingRole.SevenBuffers, "seven");
role(Role.Batches, "count");
role(Role.DeviceRace, "anyTime");
role(Role.LongRun, "order");
role(Role.Sleeping, "block");
role(RingRole.DeadProcess, "dead");
role(RingRole.Data, "payload");
role(RingRole.Results, "outputs");
role(RingRole.ShortBuffer, "small");
role(RingRole.Recycling, "giveBack");
role(Role.Locking, "mutex");
role(Role.BadPointers, "pointers");

const model = new Model();
useInbox(model);
receivingMoves(model, "", "buf", "");
idleInterruptMove("count");

/** One of the processes that have a claim and are in no call, if there is any. */
function drawHolder(): Call | null {
  const holders = model.holders;
  return holders.length > 0 ? oneOf(holders) : null;
}

move(Kind.Call, 8, "own", (): void => {
  if (mayCall() && model.holders.length < 5) model.claim(priority());
});
move(Kind.Call, 6, "own", (): void => {
  const holder = drawHolder();
  if (!holder) return;
  const call = model.receiveBy(holder);
  (draw(4) == 0 && holds("small") ? withoutRoom(call) : withRoom(call)).start();
});
move(Kind.Call, 2, "again", (): void => {
  const holder = drawHolder();
  if (holder) model.claimAgain(holder);
});
move(Kind.Alone, 3, "dead", (): void => {
  const holder = drawHolder();
  // One that is asleep need look only when a message arrives, so then one must be able to.
  if (!holder || (calls.length > 0 && !model.hasRoom(0))) return;
  if (draw(3) == 0 && holds("pointers")) {
    spoilPointer(model.receiveBy(holder), ["", "buf"]).start();
    judgeAborts();
  } else {
    holder.endProcess();
  }
  model.disown(holder);
  if (calls.length > 0) arriveSome(1);
});
move(Kind.Failure, 1, "noClaim", (): void => {
  const call = model.receiveBy(model.make(ROOMY, LOW));
  call.doomed = true;
  call.start();
});

/** So many processes each claim a message, one after another. */
function claim(count: u32): Call[] {
  const claimants = new Array<Call>();
  for (; count > 0; count--) {
    claimants.push(model.claim(LOW));
    model.judge();
  }
  return claimants;
}

function release(claimant: Call): void {
  model.receiveBy(claimant).start();
  model.judge();
}

check("physical-addresses", 1, "physical", (): void => {
  sent("nothing yet");
  inspectRing(CHAINED | 4096);
});

check("seven-buffers", 1, "seven", (): void => {
  sent("7 short messages at once, before any call");
  expected("the card has a buffer for each");
  model.arrive(7, 20);
});

check("whole-message", 1, "payload", (): void => takeSizes([21, 0, MAX_PAYLOAD]));

check("bytes-copied", 1, "outputs", (): void => {
  sent("one message of 29 bytes, header included, for a much larger buffer");
  expected("receive returns 29");
  arrive(1);
  take(0x10000 + TIGHT);
});

check("too-small", 1, "small", (): void => {
  const rooms: u32[] = [1030, 0, 3, 2507];
  for (let index = 0; index < rooms.length && (index == 0 || holds("giveBack")); index++) {
    sent(`a message of 2508 bytes for a buffer of ${rooms[index]}, and another after it`);
    expected("only that many bytes are copied, and the next call gets the other message");
    arrive(1, 2500);
    arrive(1);
    take(rooms[index]);
    drain();
  }
  expectSound("a message was cut");
});

check("same-claim-again", 2, "again", (): void => {
  sent("2 messages, and one process that calls waitnet three times");
  expected("each call returns the size of the first, and another process gets the second");
  arrive(2);
  const first = claim(1)[0];
  for (let count = 0; count < 2; count++) {
    model.claimAgain(first);
    model.judge();
  }
  const second = claim(1)[0];
  if (holds("dead")) {
    expected("a process keeps its claim, even when an older message comes free");
    first.endProcess();
    model.disown(first);
    model.claimAgain(second);
    model.judge();
  } else {
    release(first);
  }
  release(second);
  drain();
});

check("blocking", 3, "block", (): void => {
  expectBlocking();
  if (!holds("own")) return;
  sent("one message, which a process has claimed; then another calls waitnet");
  expected("the second sleeps, and the first can still call waitnet and receive");
  arrive(1);
  const first = claim(1)[0];
  take();
  if (holds("again")) model.claimAgain(first);
  model.judge();
  release(first);
  drain();
});

check("counts-arrivals", 1, "count", (): void => {
  sent("5 messages behind one interrupt");
  expected("as many calls get them, in order");
  model.arrive(5, 20);
  drain();
  if (holds("block") && holds("giveBack")) expectIdleInterrupts();
});

check("any-order", 4, "own", (): void => {
  for (let turn = 0; turn < 6 && (turn == 0 || holds("giveBack")); turn++) {
    const order = [2 - (turn % 3), (3 - (turn % 3) + turn / 3) % 3];
    order.push(3 - order[0] - order[1]);
    sent(
      `3 messages claimed by 3 processes, which receive in the order ${order.join(", ")}; and a fourth`,
    );
    expected("each gets its own, and a process that calls waitnet in between gets only the fourth");
    arrive(4);
    const claimants = claim(3);
    release(claimants[order[0]]);
    take();
    if (holds("dead")) claimants[order[0]].endProcess();
    if (holds("block")) take();
    release(claimants[order[1]]);
    release(claimants[order[2]]);
    drain();
  }
});

check("dead-process", 3, "dead", (): void => {
  sent(
    "3 messages; the process that claimed the first ends, and so does one that claimed the third",
  );
  expected("the next two callers get those, oldest first");
  arrive(3);
  const claimants = claim(3);
  for (let index = 0; index < 3; index += 2) {
    claimants[index].endProcess();
    model.disown(claimants[index]);
  }
  take();
  take();
  release(claimants[1]);
  expectSound("two processes ended");
});

check("no-claim", 2, "noClaim", (): void => {
  for (let round = 0; round < 3; round++) {
    sent(
      ["no message", "a message that nobody has claimed", "a message that another has claimed"][
        round
      ],
    );
    expected("a process that calls receive with no claim is aborted");
    if (round == 1) arrive(1);
    const other = round == 2 ? claim(1)[0] : null;
    for (let again = 0; again <= round / 2; again++) {
      // The second time it is that other process, which has by then released its message.
      if (again) release(other!);
      const call = model.receiveBy(again ? other! : model.make(ROOMY, LOW));
      call.doomed = true;
      call.start();
      model.judge();
    }
  }
  expectSound("some callers were aborted");
});

check("buffers-go-back", 3, "giveBack", (): void => {
  expectBuffersBack();
  if (!holds("own") || !holds("seven")) return;
  sent("7 messages; the oldest is claimed, 3 others are released, and 3 more arrive");
  expected("the claimed one is not overwritten; once it is released, the card has 4 buffers back");
  arrive(7);
  const oldest = claim(1)[0];
  for (let count = 0; count < 3; count++) take();
  arrive(3);
  release(oldest);
  arrive(4);
  drain();
  inspectRing(CHAINED | 4096);
});

check("wrap-around", 2, "order", runLong);

check("races", 1, "anyTime", (): void => {
  arriveDuringInterrupt();
  arriveDuringCall();
});

let three: Call[] = [];

/** While the last of three claimants is in a call, the ring goes round behind it: too rare for a walk. */
function preemptClaimant(primitive: string, call: () => void): void {
  sent(
    `3 claims; the third claimant is preempted in ${primitive}, the others receive, and the ring fills`,
  );
  everyPause(
    (): void => {
      arrive(3);
      three = claim(3);
    },
    call,
    (): void => {
      model.receiveBy(three[0]).start();
      model.receiveBy(three[1]).start();
      model.arrive(6);
    },
    (): void => {
      model.judge();
      for (let index = 0; index < 3; index++) if (three[index].kept) release(three[index]);
      drain();
    },
  );
}

check("mutual-exclusion", 2, "mutex", (): void => {
  if (holds("block")) wakeSeveral();
  preemptEverywhere();
  if (!holds("own") || !holds("giveBack") || !holds("order")) return;
  preemptClaimant("receive", (): void => {
    model.receiveBy(three[2]).start();
  });
  if (holds("again")) preemptClaimant("waitnet", (): void => model.claimAgain(three[2]));
});

check("bad-pointers", 2, "pointers", (): void => tryPointers("", "buf", ""));
