// The roles of the requirements in TASK.md, the moves for the walks, and the checks. Each check has a
// name, its points and the requirement that it tests.
import { MAX_PAYLOAD } from "nucleo";
import {
  ALL_BUFFERS,
  Area,
  Call,
  Kind,
  LOW,
  RingRole,
  Role,
  check,
  draw,
  expectFreeing,
  expectNoBufferYet,
  expectSoundSender,
  expected,
  holds,
  move,
  oneOf,
  plural,
  post,
  preemptSender,
  role,
  sendAll,
  sendDuringCall,
  sendDuringInterrupt,
  sendLong,
  sendingMoves,
  sent,
  trySenderPointers,
  useOutbox,
} from "nucleo/marker";
import { Model } from "./model";

export { main } from "nucleo/marker";

role(Role.Setup, "handOver");
role(RingRole.Header, "header");
role(RingRole.Data, "payload");
role(RingRole.NoRoom, "full");
role(RingRole.NoMemory, "noBuffer");
role(RingRole.Recycling, "free");
role(Role.Batches, "free");
role(Role.DeviceRace, "anyTime");
role(Role.LongRun, "order");
role(Role.Locking, "mutex");
role(Role.BadPointers, "pointers");

const model = new Model();
useOutbox(model);
sendingMoves(model);

const TOO_LONG: u64[] = [MAX_PAYLOAD + 1, 0x10010, 0x100000010, u64.MAX_VALUE];

function makeTooLong(size: u64): Call {
  const call = model.make(20, LOW);
  call.args.capacity = size;
  return call;
}

move(Kind.Failure, 1, "tooLong", (): void => {
  const call = makeTooLong(oneOf(TOO_LONG));
  if (draw(2) == 0) call.move(Area.Msg, 0).flaw = ", and msg null";
  call.start();
});

check("hands-over", 3, "handOver", (): void => {
  expectNoBufferYet();
  sent("one message of 20 bytes");
  expected("send returns true, and the card finds the message");
  post();
  sendAll();
});

check("header", 2, "header", (): void => {
  sent("3 messages, each to another computer");
  expected("each header has this computer's address, that dst and the payload's size");
  post(-1, 3);
  sendAll();
});

check("payload", 3, "payload", (): void => {
  const sizes: u32[] = [0, 1, 300, MAX_PAYLOAD - 1, MAX_PAYLOAD];
  sent("messages of 0, 1, 300, 4083 and 4084 bytes, whose callers then reuse their buffers");
  expected("each send returns true while the card is stalled, and each message leaves whole");
  for (let index = 0; index < sizes.length; index++) post(sizes[index]);
  sendAll();
});

check("too-long", 2, "tooLong", (): void => {
  const sizes = TOO_LONG;
  for (let index = 0; index < sizes.length; index++) {
    sent(`a message of ${plural(sizes[index], "byte")}`);
    expected("send returns false");
    makeTooLong(sizes[index]).start();
    model.judge();
  }
  expectSoundSender("a message that was too long");
});

check("seven-outstanding", 3, "full", (): void => {
  for (let round = 0; round < (holds("order") ? 8 : 1); round++) {
    sent("9 messages to a stalled card");
    expected("7 calls return true, and 2 return false");
    post(20, 9);
    sendAll();
  }
  expectSoundSender("the ring was full");
});

check("no-buffer", 2, "noBuffer", (): void => {
  sent("4 messages, with only 2 buffers left");
  expected("2 calls return true, and 2 return false");
  model.leaveBuffers(2);
  post(20, 4);
  model.leaveBuffers(ALL_BUFFERS);
  expectSoundSender("the buffers ran out");
});

check("frees-buffers", 3, "free", expectFreeing);

check("race-with-send", 3, "anyTime", (): void => sendDuringCall(2, 20, 2));

check("race-with-interrupt", 2, "anyTime", sendDuringInterrupt);

check("mutual-exclusion", 3, "mutex", (): void => preemptSender(0, 20, 30, 0));

check("wrap-around", 2, "order", sendLong);

check("bad-pointers", 2, "pointers", trySenderPointers);
