// "nucleo/marker": what an exercise's checks are written with.
export { CHAINED, Request } from "../protocol";
export { Area, Arguments, Call, HIGH, LOW, calls, judgeAborts } from "./calls";
export { draw, oneOf } from "./dice";
export { everyCardMove, everyPause } from "./explore";
export { Inbox } from "./inbox";
export { IMAGE_SIZE, leadOf, senderOf, sizeOf } from "./messages";
export { Kind, idleInterruptMove, isRacing, move, priority } from "./moves";
export { Outbox, Packet } from "./outbox";
export { everyBadPointer, everyHugeSize, spoilPointer } from "./pointers";
export * from "./receiving";
export * from "./receiving_moves";
export * from "./sending";
export * from "./sending_moves";
export { ask, settle } from "./settle";
export { check, expected, fail, holds, main, plural, sent, tell } from "./story";
