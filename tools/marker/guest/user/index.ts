// "nucleo/marker": the API with which an exercise's checks are written. See docs/checks.md.
export { Probe, Role } from "../engine/protocol";
export { Area, Arguments, Call, HIGH, LOW, UNTOUCHED } from "../engine/user/calls";
export { calls, judgeAborts } from "../engine/user/calls";
export { check, main, role } from "../engine/user/checks";
export { draw, oneOf } from "../engine/user/dice";
export { expected, fail, failStalled, holds, plural, sent, tell } from "../engine/user/host";
export { ask, raceAt, settle } from "../engine/user/machine";
export { Kind, move, priority } from "../engine/user/moves";
export { everyBadPointer, everyHugeSize, spoilPointer } from "../engine/user/pointers";
export { everyCardMove, everyPause } from "../engine/user/races";

export { CHAINED, Card, RingRole } from "../ring/protocol";
export { Inbox } from "../ring/user/inbox";
export { IMAGE_SIZE, leadOf, senderOf, sizeOf } from "../ring/user/messages";
export { Outbox, Packet } from "../ring/user/outbox";
export * from "../ring/user/receiving";
export * from "../ring/user/receiving_moves";
export * from "../ring/user/sending";
export * from "../ring/user/sending_moves";

export * from "../device/user/device_model";
export * from "../device/user/letters";
export { Reader } from "../device/user/reader";

export * from "./compatibility";
