// The roles of the requirements in TASK.md, the moves for the walks, and the checks. Each check has a
// name, its points and the requirement that it tests.
import { MAX_PAYLOAD } from "nucleo";
import {
  Kind,
  LOW,
  ROOMY,
  RingRole,
  Role,
  TIGHT,
  arrive,
  arriveDuringCall,
  arriveDuringInterrupt,
  check,
  drain,
  draw,
  expectBlocking,
  expectIdleInterrupts,
  expectLenOnce,
  expectSound,
  expected,
  fail,
  holds,
  idleInterruptMove,
  inspectRing,
  move,
  oneOf,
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
import { Model, PORTS } from "./model";

export { main } from "nucleo/marker";

role(Role.Setup, "physical");
role(RingRole.SevenBuffers, "seven");
role(Role.Batches, "count");
role(Role.DeviceRace, "anyTime");
role(RingRole.Data, "payload");
role(RingRole.Results, "outputs");
role(Role.Basic, "port");
role(Role.LongRun, "order");
role(Role.Sleeping, "block");
role(RingRole.ShortBuffer, "small");
role(RingRole.Recycling, "giveBack");
role(Role.Basic, "bounded");
role(Role.Locking, "mutex");
role(Role.BadPointers, "pointers");

const model = new Model();
useInbox(model);
receivingMoves(model, "", "msg", "len");
idleInterruptMove("count");

/** Ports that are bad, though their low bits are those of the one in `lead`. */
function drawBadPort(): u32 {
  model.aim();
  return <u32>model.lead + oneOf<u32>([PORTS, 0x20, 0x100, 0x10000, 0x80000000, 0xfffffff0]);
}

/** So many messages that the driver is to discard. */
function arriveStray(count: u32, port: i64, size: i32): void {
  const usual = model.lead;
  model.lead = port;
  for (; count > 0; count--) model.arrive(1, size);
  model.lead = usual;
}

function callOnBadPort(port: u32): void {
  const call = model.make(ROOMY, LOW);
  call.args.other = port;
  call.start();
  if (!call.returned || call.result != 0)
    fail(call.returned ? "receive returned true" : "receive did not return");
  call.done();
}

move(Kind.Alone, 2, "stray", (): void => {
  const port = drawBadPort();
  if (draw(3) == 0) arriveStray(1, model.lead, draw(4));
  else arriveStray(1, port, 40 + draw(20));
});
move(Kind.Alone, 1, "port", (): void => callOnBadPort(drawBadPort()));

check("physical-addresses", 1, "physical", (): void => {
  sent("nothing yet");
  inspectRing(4096);
});

check("seven-buffers", 1, "seven", (): void => {
  sent("7 messages at once, for 7 ports, before any call");
  expected("the card has a buffer for each");
  for (model.lead = 0; model.lead < 7; model.lead++) model.prepare(1);
  model.release();
});

check("data-only", 2, "payload", (): void => takeSizes([24, 4, 5, MAX_PAYLOAD]));

check("length", 1, "outputs", (): void => {
  sent("one message with 17 bytes of data");
  expected("*len becomes 17");
  arrive(1);
  take(0x10000 + TIGHT);
});

check("own-port", 3, "port", (): void => {
  sent("a message for each port, from 15 down to 0");
  expected("a call on each port gets that port's");
  for (model.lead = PORTS - 1; model.lead >= 0; model.lead--) arrive(1);
  model.windUp();
  const ports: u32[] = [PORTS, 0x100, 0x80000000, u32.MAX_VALUE];
  for (let index = 0; index < ports.length; index++) {
    expected(`a call on port ${ports[index]} returns false at once`);
    callOnBadPort(ports[index]);
  }
  expectSound("calls on bad ports");
});

check("blocking", 3, "block", (): void => {
  expectBlocking();
  sent("a message for port 2, while callers are blocked on ports 1 and 2");
  expected("only the second wakes");
  for (model.lead = 1; model.lead <= 2; model.lead++) take();
  for (model.lead = 2; model.lead >= 1; model.lead--) {
    arrive(1);
    model.judge();
  }
});

check("counts-arrivals", 2, "count", (): void => {
  sent("4 messages behind one interrupt");
  expected("as many calls get them, in order");
  model.arrive(4, 20);
  drain();
  if (holds("block") && holds("giveBack")) expectIdleInterrupts();
});

check("too-small", 2, "small", (): void => {
  sent("one message with 17 bytes of data");
  expected(
    "with a buffer of 16 bytes, receive returns false and changes nothing; the message stays",
  );
  arrive(1);
  take(16);
  take(17);
  expectSound("a call returned false");
});

check("unread-port", 3, "giveBack", (): void => {
  sent(
    "4 messages for each of ports 0 to 3, which nobody reads; then 20 for port 9, one at a time",
  );
  expected("those of port 9 all come");
  for (model.lead = 0; model.lead < 4; model.lead++) arrive(4);
  model.lead = 9;
  for (let count = 0; count < 20; count++) {
    arrive(1);
    take();
  }
  model.windUp();
  if (!holds("seven") || !holds("count")) return;
  sent("after all those, 7 messages at once");
  expected("the card has 7 buffers");
  for (model.lead = 0; model.lead < 7; model.lead++) model.prepare(1);
  model.release();
  model.windUp();
});

check("stray-messages", 2, "stray", (): void => {
  sent("100 messages for ports over 15, and 32 too short to have a port; then good ones");
  expected("only the good ones come, and the card has lost no buffer");
  const ports: u32[] = [u32.MAX_VALUE, 0x80000005, 0x105, PORTS];
  for (let index = 0; index < ports.length; index++) arriveStray(25, ports[index], -1);
  // With the zeros that port 16 has left in the buffers, these would pass for port 5.
  for (let size = 3; size >= 0; size--) arriveStray(8, 5, size);
  for (model.lead = 0; model.lead < (holds("seven") ? 7 : 3); model.lead++) model.prepare(1);
  model.release();
  model.windUp();
});

check("bounded-queues", 3, "bounded", (): void => {
  sent("12 messages for each of the 16 ports, before any call");
  expected("nothing runs out, and each port has its 4 oldest");
  for (let round = 0; round < 12; round++)
    for (model.lead = 0; model.lead < PORTS; model.lead++) arrive(1);
  model.windUp();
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

check("bad-pointers", 2, "pointers", (): void => {
  tryPointers("", "msg", "len");
  if (holds("giveBack")) expectLenOnce(40, false);
});
