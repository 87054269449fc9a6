// The roles of the requirements in TASK.md, the moves for the walks, and the checks. Each check has a
// name, its points and the requirement that it tests.
import { MAX_PAYLOAD } from "nucleo";
import {
  CHAINED,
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
  expectLenOnce,
  expectSound,
  expected,
  holds,
  idleInterruptMove,
  inspectRing,
  plural,
  preemptEverywhere,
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
role(RingRole.Data, "payload");
role(RingRole.Results, "outputs");
role(Role.Sleeping, "block");
role(RingRole.ShortBuffer, "small");
role(RingRole.Recycling, "giveBack");
role(RingRole.LongMessages, "large");
role(Role.Locking, "mutex");
role(Role.BadPointers, "pointers");

const model = new Model();
useInbox(model);
receivingMoves(model, "src", "buf", "len");
idleInterruptMove("count");
trickleMove();

check("physical-addresses", 1, "physical", (): void => {
  sent("nothing yet");
  inspectRing(CHAINED | 32);
});

check("seven-buffers", 1, "seven", (): void => {
  sent("7 short messages at once, before any call");
  expected("the card has a buffer for each");
  model.arrive(7, 20);
});

check("payload-only", 3, "payload", (): void => takeSizes([25, 0, 24, 1, 56]));

check("sender-and-length", 2, "outputs", (): void => {
  sent("messages of 21 and of 100 bytes");
  expected("*src and *len say whose and how long, and the result is true");
  arrive(1);
  arrive(1, 100);
  drain(0x10000 + TIGHT);
});

check("blocking", 3, "block", (): void => {
  expectBlocking();
  if (!holds("giveBack")) return;
  sent("a message of 100 bytes, which the card stores one buffer at a time");
  expected("the caller returns only after the last");
  take(100);
  trickle(100, 4);
});

check("counts-arrivals", 2, "count", (): void => {
  sent("5 messages behind one interrupt");
  expected("as many calls get them, in order");
  model.arrive(5, 20);
  drain();
  if (holds("block") && holds("giveBack")) expectIdleInterrupts();
});

check("buffers-go-back", 3, "giveBack", (): void => {
  expectBuffersBack(3);
  sent("short messages in every position, all received");
  inspectRing(CHAINED | 32);
});

check("larger-than-the-ring", 3, "large", (): void => {
  const sizes: u32[] = [216, 217, 248, 249, 1000, MAX_PAYLOAD];
  for (let index = 0; index < 2 * sizes.length; index++) {
    const size = sizes[index / 2];
    sent(
      `a message of ${plural(size, "byte")}, ${index % 2 ? "to a caller that is blocked" : "before the call"}`,
    );
    expected("all of it comes");
    if (index % 2 && holds("block")) take(size);
    arrive(1, size);
    drain(size);
  }
});

check("too-small", 3, "small", (): void => {
  const rooms: u32[] = [0, 1, 23, 24, 25, 56, 99];
  for (let index = 0; index < rooms.length; index++) {
    sent(`a message of 100 bytes for a buffer of ${rooms[index]}, and another after it`);
    expected(
      "what fits is copied, *len becomes 100, the result is false; the next call gets the other",
    );
    arrive(1, 100);
    arrive(1);
    take(rooms[index]);
    drain();
    if (!holds("giveBack")) return;
  }
  if (holds("large")) arrive(1, 1000);
  drain(TIGHT);
  expectSound("a call returned false");
});

check("wrap-around", 2, "order", runLong);

check("races", 1, "anyTime", (): void => {
  arriveDuringInterrupt();
  arriveDuringCall();
});

check("mutual-exclusion", 2, "mutex", (): void => {
  if (holds("block")) wakeSeveral();
  preemptEverywhere();
});

check("len-read-once", 2, "readOnce", (): void => expectLenOnce(80, true));

check("bad-pointers", 2, "pointers", (): void => tryPointers("src", "buf", "len"));
