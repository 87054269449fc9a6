// The roles of the requirements in TASK.md, the moves for the walks, and the checks. Each check has a
// name, its points and the requirement that it tests.
import { BROADCAST, MAX_PAYLOAD } from "nucleo";
import {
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
  expectLenOnce,
  expectOverflow,
  expectSound,
  expected,
  holds,
  inspectRing,
  plural,
  preemptEverywhere,
  receivingMoves,
  role,
  runLong,
  sent,
  take,
  takeSizes,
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
role(Role.Locking, "mutex");
role(Role.BadPointers, "pointers");

export const model = new Model();
useInbox(model);
receivingMoves(model, "src", "msg", "len");

check("physical-addresses", 2, "physical", (): void => {
  sent("nothing yet");
  inspectRing(4096);
});

check("seven-buffers", 2, "seven", (): void => {
  sent("7 messages at once, before any receive");
  expected("the card has a buffer for each");
  model.arrive(7);
});

check("payload-only", 2, "payload", (): void => {
  sent("one message of 21 bytes");
  expected("receive returns true, with those 21 bytes in msg and nothing else");
  arrive(1);
  take(MAX_PAYLOAD);
});

check("sender-and-length", 2, "outputs", (): void => {
  const senders: u32[] = [1001, 0, 0xaabbccdd, BROADCAST];
  for (let index = 0; index < senders.length; index++) {
    model.prepare(1, -1, senders[index]);
    model.release();
  }
  for (let index = 0; index < senders.length; index++) {
    sent(`a message of ${plural(21 + index, "byte")} from computer ${senders[index]}`);
    expected(`*src becomes ${senders[index]} and *len becomes ${21 + index}`);
    take(MAX_PAYLOAD);
  }
  sent("one more, for a buffer of over 4084 bytes");
  expected("*len becomes the size of its payload");
  if (holds("giveBack")) arrive(1);
  drain(0x10000 + TIGHT);
});

check("edge-sizes", 1, "payload", (): void => takeSizes([0, 1, MAX_PAYLOAD - 1, MAX_PAYLOAD]));

check("blocking", 3, "block", expectBlocking);

check("one-interrupt-many-messages", 3, "count", (): void => {
  sent("5 messages behind one interrupt: HEAD jumps from 0 to 5");
  expected("5 calls of receive get them, in order");
  model.arrive(5);
  drain();
  if (!holds("giveBack") || !holds("order") || !holds("seven")) return;
  for (let count: u32 = 2; count <= 7; count++) {
    sent(`${plural(count, "message")} behind one interrupt, with HEAD starting at each position`);
    expected("as many calls get them, in order");
    for (let round = 0; round < 8; round++) {
      model.arrive(count);
      drain();
      if (count % 2 == 0) model.arrive(1);
      drain();
    }
  }
});

check("buffers-go-back", 2, "giveBack", (): void => expectBuffersBack());

check("wrap-around", 2, "order", runLong);

check("full-ring", 1, "order", expectOverflow);

check("retry-after-false", 2, "small", (): void => {
  sent("one message of 21 bytes, and no other");
  expected("with a buffer of 20 bytes or of none, receive returns false and changes nothing");
  arrive(1);
  take(20);
  expected("after that false, the next call finds the message at once");
  take(0);
  take(21);
});

check("refused-message-stays", 1, "small", (): void => {
  sent("message 1, of 21 bytes, and message 2, of 5");
  expected("after a false, a call with a larger buffer gets message 1");
  arrive(1);
  arrive(1, 5);
  take(20);
  take();
  expectSound("a call returned false");
});

check("several-receivers", 1, "mutex", wakeSeveral);

check("mutual-exclusion", 2, "mutex", (): void => preemptEverywhere());

check("bad-pointers", 2, "pointers", (): void => {
  tryPointers("src", "msg", "len");
  if (holds("giveBack")) expectLenOnce(40, false);
});

check("race-after-head-read", 1, "anyTime", (): void => arriveDuringInterrupt());

check("race-at-tail-write", 1, "anyTime", (): void => arriveDuringCall());
