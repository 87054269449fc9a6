// The roles of the requirements in TASK.md, the moves for the walks, and the checks. Each check has a
// name, its points and the requirement that it tests.
import { MAX_PAYLOAD } from "nucleo";
import {
  CHAINED,
  HIGH,
  Kind,
  LOW,
  RingRole,
  Role,
  TIGHT,
  arrive,
  arriveDuringCall,
  arriveDuringInterrupt,
  check,
  drain,
  expectBlocking,
  expectBuffersBack,
  expectIdleInterrupts,
  expectSound,
  expected,
  holds,
  idleInterruptMove,
  inspectRing,
  mayCall,
  move,
  plural,
  preemptEverywhere,
  priority,
  receivingMoves,
  role,
  runLong,
  sent,
  take,
  takeSizes,
  trickle,
  trickleMove,
  tryPointers,
  useInbox,
  wakeSeveral,
} from "nucleo/marker";
import { Model } from "./model";

export { main } from "nucleo/marker";

role(Role.Setup, "physical");
role(RingRole.SevenBuffers, "seven");
role(Role.Batches, "count");
role(Role.DeviceRace, "anyTime");
role(Role.LongRun, "order");
role(Role.Sleeping, "block");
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
trickleMove();
move(Kind.Call, 6, "size", (): void => {
  if (mayCall() && holds("noClaim")) model.makeWaitnet(priority()).start();
});

function askSize(): void {
  model.makeWaitnet(LOW).start();
  model.judge();
}

check("physical-addresses", 1, "physical", (): void => {
  sent("nothing yet");
  inspectRing(CHAINED | 1024);
});

check("seven-buffers", 1, "seven", (): void => {
  sent("7 short messages at once, before any call");
  expected("the card has a buffer for each");
  model.arrive(7, 20);
});

check("whole-message", 2, "payload", (): void => takeSizes([1017, 0, 1016, 2040, MAX_PAYLOAD]));

check("bytes-copied", 1, "outputs", (): void => {
  sent("one message of 29 bytes, header included, for a much larger buffer");
  expected("receive returns 29");
  arrive(1);
  take(0x10000 + TIGHT);
});

check("too-small", 2, "small", (): void => {
  const rooms: u32[] = [1030, 0, 3, 1024, 2507];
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

check("size", 4, "size", (): void => {
  const sizes: u32[] = [21, 2500, 0, 1016, 1017, MAX_PAYLOAD, MAX_PAYLOAD, 3064];
  for (let index = 0; index < sizes.length && (index == 0 || holds("giveBack")); index++) {
    sent(`a message of ${plural(8 + sizes[index], "byte")}, header included, and another after it`);
    expected("three calls of waitnet all return that size, and then the message is still there");
    arrive(1, sizes[index]);
    arrive(1);
    for (let count = 0; count < 3; count++) askSize();
    drain(4096);
  }
  expectSound("some calls of waitnet");
});

check("blocking", 3, "block", (): void => {
  expectBlocking();
  if (!holds("giveBack")) return;
  sent("a message of 2508 bytes, which the card stores one buffer at a time");
  expected("the caller returns only after the last");
  take(4096);
  trickle(2500, 3);
  if (!holds("size")) return;
  expected("two callers of waitnet both return its size, and only after the last");
  askSize();
  askSize();
  trickle(2500, 3);
  drain(4096);
});

check("counts-arrivals", 2, "count", (): void => {
  sent("5 messages behind one interrupt");
  expected("as many calls get them, in order");
  model.arrive(5, 20);
  drain();
  if (holds("block") && holds("giveBack")) expectIdleInterrupts();
});

check("buffers-go-back", 3, "giveBack", (): void => {
  expectBuffersBack();
  if (holds("order")) expectBuffersBack(2500);
  sent("messages in every position, all received");
  inspectRing(CHAINED | 1024);
});

check("waitnet-reserves-nothing", 3, "noClaim", (): void => {
  sent("one message, of which two processes are told");
  expected("when both call receive, one gets it, and the other waits for the next");
  arrive(1, 1500);
  const first = model.makeWaitnet(LOW).start();
  const second = model.makeWaitnet(HIGH).start();
  model.judge();
  take(4096);
  model.make(4096, HIGH).start();
  drain(4096);
  sent("one message, and a process that is told of it and then ends");
  expected("another process gets the message");
  arrive(1);
  askSize();
  first.endProcess();
  second.endProcess();
  expectSound("that");
});

check("wrap-around", 2, "order", runLong);

check("races", 1, "anyTime", (): void => {
  arriveDuringInterrupt();
  arriveDuringCall();
});

check("mutual-exclusion", 3, "mutex", (): void => {
  if (holds("block")) wakeSeveral();
  preemptEverywhere();
});

check("bad-pointers", 2, "pointers", (): void => tryPointers("", "buf", ""));
