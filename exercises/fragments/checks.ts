// The roles of the requirements in TASK.md, the moves for the walks, and the checks. Each check has a
// name, its points and the requirement that it tests.
import {
  ALL_BUFFERS,
  Kind,
  LOW,
  RingRole,
  Role,
  calls,
  check,
  expectFreeing,
  expectNoBufferYet,
  expectSoundSender,
  expected,
  holds,
  letSend,
  move,
  oneOf,
  plural,
  post,
  preemptSender,
  role,
  sendAll,
  sendDuringInterrupt,
  sendLong,
  sendingMoves,
  sent,
  trySenderPointers,
  useOutbox,
} from "nucleo/marker";
import { Model, DATA } from "./model";

export { main } from "nucleo/marker";

role(Role.Setup, "handOver");
role(RingRole.Header, "header");
role(RingRole.Data, "payload");
role(RingRole.NoRoom, "full");
role(RingRole.WakeAll, "wake");
role(RingRole.OneWrite, "once");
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

const TOO_LONG: u64[] = [7 * DATA + 1, 8 * DATA, 0x10010, 0x100000010, u64.MAX_VALUE];

function sendTooLong(size: u64): void {
  const call = model.make(20, LOW);
  call.args.capacity = size;
  call.doomed = true;
  call.start();
}

move(Kind.Failure, 1, "tooLong", (): void => sendTooLong(oneOf(TOO_LONG)));

check("hands-over", 2, "handOver", (): void => {
  expectNoBufferYet();
  sent("one message of 20 bytes");
  expected("send returns true, and the card finds one packet");
  post();
  sendAll();
});

check("header", 1, "header", (): void => {
  sent("3 short messages, each to another computer");
  expected("each header has this computer's address, that dst and the packet's size");
  post(-1, 3);
  sendAll();
});

check("packets", 3, "payload", (): void => {
  const sizes: u32[] = [DATA + 1, 0, 1, DATA, 2 * DATA, 200, 6 * DATA + 1, 7 * DATA];
  for (let index = 0; index < sizes.length; index++) {
    sent(`a message of ${plural(sizes[index], "byte")}`);
    expected("it leaves as packets of 48 bytes and the rest, numbered from 0");
    post(sizes[index]);
    sendAll();
  }
});

check("too-long", 1, "tooLong", (): void => {
  const sizes = TOO_LONG;
  for (let index = 0; index < sizes.length; index++) {
    sent(`a message of ${plural(sizes[index], "byte")}`);
    expected("the caller is aborted");
    sendTooLong(sizes[index]);
    model.judge();
  }
  expectSoundSender("a message that was too long");
});

check("waits-for-room", 4, "full", (): void => {
  for (let packets: u32 = 1; packets <= 7; packets++) {
    sent(`7 packets, then a message of ${packets}; the card sends one packet at a time`);
    expected(`the caller sleeps until ${plural(packets, "descriptor")} are free, and no longer`);
    post(20, 7);
    post(packets * DATA);
    while (calls.length > 0) letSend(1);
    sendAll();
  }
  expectSoundSender("a caller slept");
});

check("wakes-all", 4, "wake", (): void => {
  sent(
    "7 packets, then 3 messages of 2 packets each; then the card sends all 7 behind one interrupt",
  );
  expected("all 3 sleepers go on");
  post(20, 7);
  post(2 * DATA, 3);
  model.letSend(7);
  sendAll();
  sent("7 packets, then messages of 6 and of 2; the card sends 3; then comes a message of 1");
  expected("the two that fit go on, while the first still sleeps");
  post(20, 7);
  post(6 * DATA);
  post(2 * DATA);
  letSend(3);
  post();
  sendAll();
  sent("7 packets, then 3 messages of 4 packets each; the card sends one packet at a time");
  expected("a sleeper that wakes and finds its room taken sleeps again");
  post(20, 7);
  post(4 * DATA, 3);
  while (calls.length > 0) letSend(1);
  sendAll();
});

check("one-write", 2, "once", (): void => {
  sent("messages of 3 and of 4 packets");
  expected("each is handed over by one write to TXTAIL");
  post(3 * DATA);
  post(4 * DATA);
  sendAll();
});

check("no-buffer", 2, "noBuffer", (): void => {
  // Each round takes 7 descriptors, so the next starts at another position.
  for (let round: u32 = 0; round < (holds("order") ? 8 : 1); round++) {
    const left = 4 - (round % 5);
    sent(`a message of 5 packets, with only ${plural(left, "buffer")} left`);
    expected("send returns false, having sent nothing and kept nothing");
    post(20, 2);
    model.leaveBuffers(left);
    post(5 * DATA);
    model.leaveBuffers(ALL_BUFFERS);
    post(5 * DATA);
    sendAll();
  }
  expectSoundSender("the buffers ran out");
});

check("frees-buffers", 2, "free", expectFreeing);

check("races-with-the-card", 2, "anyTime", sendDuringInterrupt);

check("mutual-exclusion", 3, "mutex", (): void => preemptSender(0, 2 * DATA, 3 * DATA, 0));

check("wrap-around", 2, "order", sendLong);

check("bad-pointers", 2, "pointers", trySenderPointers);
