// The model of a task whose calls take messages from the card. It knows what has arrived and is
// unread, and `judge` finds an order of the calls, one at a time, that explains what each got.
import { MAX_PAYLOAD } from "nucleo";
import { EARLY_SENDER, FREED_BYTE, Request, isFromFreed } from "../protocol";
import { Call, LOW, UNTOUCHED, calls, judgeAborts } from "./calls";
import {
  IMAGE_SIZE,
  PAYLOAD_START,
  REMEMBERED,
  imageOf,
  latest,
  newMessage,
  sameBytes,
  senderOf,
  sizeOf,
} from "./messages";
import { stage } from "./primitives";
import { ask, settle } from "./settle";
import { fail, holds, isTelling, plural, tell } from "./story";

const SLOTS: u32 = 7;
const AFTER_FREEING = "from a buffer that had been freed";
/** How far back to look for the message that a call got. */
const RECENT: u32 = 200;

/** How well a call that has returned must agree with the message that was next for it. */
enum Match {
  /** It took none, and did right. */
  Explained,
  /** It has all the marks of that message. */
  Exact,
  /** Nothing says that it took another. */
  Likely,
}

export abstract class Inbox {
  /** Oldest first. */
  readonly unread: u32[] = [];
  /** Those that are ready to arrive. */
  readonly staged: u32[] = [];
  /** For each message: it came when there was no room, so a driver may lose it. */
  private readonly spare: StaticArray<bool> = new StaticArray<bool>(REMEMBERED);
  /** For each message: how many the card had stored before it. */
  private readonly place: StaticArray<u32> = new StaticArray<u32>(REMEMBERED);
  /** For each message: a call has taken it. */
  private readonly delivered: StaticArray<bool> = new StaticArray<bool>(REMEMBERED);
  private stored: u32 = 0;
  private lost: u32 = 0;
  private taken: u32 = 0;
  private toldOfStaged: bool = false;

  /** A caller's buffer gets a message from this byte on: 0 is the header's first, 8 the payload's. */
  skipped: u32 = PAYLOAD_START;
  /** What the payload of the next messages starts with, unless it is negative. */
  lead: i64 = -1;

  /** The most short messages that are sure to be kept. */
  burst: u32 = SLOTS;
  /** False if a call may have to wait before it comes to its pointers. */
  abortsBeforeWaiting: bool = true;

  /** The sizes of payload at which a driver is likely to go wrong, for the walks. */
  edges: u32[] = [0, 1, 7, 255, 256, 1000, MAX_PAYLOAD - 1, MAX_PAYLOAD];

  /** A call that takes a message, which has not started. */
  abstract make(capacity: u64, priority: u32): Call;
  /** Judges all that a call did, given the message that it was about. */
  abstract verify(call: Call, number: u32): void;

  /** Whether a call that has returned took a message. */
  took(_call: Call): bool {
    return true;
  }

  /** For a call that took none: whether it did right, if this message was next. */
  explains(_call: Call, _number: u32): bool {
    return false;
  }

  /** The message that this call would be about now; 0 if it would have to wait. */
  nextFor(_call: Call): u32 {
    return this.unread.length > 0 ? this.unread[0] : 0;
  }

  /** How many descriptors a message takes. */
  slotsFor(_number: u32): u32 {
    return 1;
  }

  /** Whether the task promises to keep this message, which is arriving. */
  hasRoom(_number: u32): bool {
    let used: u32 = 0;
    for (let index = 0; index < this.unread.length; index++)
      used += this.slotsFor(this.unread[index]);
    return used < SLOTS;
  }

  /** False for a message that the task says to discard. */
  isWanted(_number: u32): bool {
    return true;
  }

  /** Whether it came when there was no room, so that a driver may have lost it. */
  isSpare(number: u32): bool {
    return this.spare[number % REMEMBERED];
  }

  /** What a story says of a message, after its number. */
  describeMessage(number: u32): string {
    return `of ${plural(sizeOf(number), "byte")}`;
  }

  /** A walk calls this before each arrival and each call, to draw whatever else they depend on. */
  aim(): void {}

  /** Ends a walk: no call is left waiting, and no message unread. */
  windUp(): void {
    while (this.unread.length > 0 || calls.length > 0) {
      if (calls.length == 0) this.make(IMAGE_SIZE, LOW).start();
      else this.arrive(1);
      this.judge();
    }
  }

  /** How many messages the card has stored, from this one on. */
  storedSince(number: u32): u32 {
    return this.stored - this.place[number % REMEMBERED];
  }

  /** The bytes of a message that a large enough buffer gets. */
  bytesOf(number: u32): u32 {
    return PAYLOAD_START + sizeOf(number) - this.skipped;
  }

  /** Makes messages ready to arrive, 7 at most. */
  prepare(count: u32, size: i32 = -1, sender: i64 = -1): void {
    for (; count > 0; count--) {
      const number = newMessage(size, this.lead, sender);
      this.staged.push(number);
      stage(senderOf(number), imageOf(number) + PAYLOAD_START, sizeOf(number));
    }
  }

  /** Tells of those that are ready, which have arrived by themselves at one of the driver's steps. */
  tellOfStaged(when: string): void {
    if (isTelling) tell(`${when}${this.describeArrival(this.staged.length)}`);
    this.toldOfStaged = true;
  }

  /** The empty message that came during `init`. A task whose payloads have a lead discards it. */
  noteEarly(): void {
    if (this.lead < 0) this.unread.push(newMessage(0, -1, EARLY_SENDER));
  }

  /** So many of those arrive, together, unless they already have at one of the driver's steps. */
  release(most: u32 = SLOTS): void {
    const count = min<u32>(most, this.staged.length);
    if (isTelling && count > 0 && !this.toldOfStaged) tell(this.describeArrival(count));
    this.toldOfStaged = false;
    const lost = ask(Request.Arrive, count) - this.lost;
    this.lost += lost;
    for (let index: u32 = 0; index < count; index++) {
      const number = this.staged.shift();
      const isOwed = this.hasRoom(number);
      this.spare[number % REMEMBERED] = !isOwed;
      this.delivered[number % REMEMBERED] = false;
      if (index + lost < count) {
        this.place[number % REMEMBERED] = this.stored++;
        if (this.isWanted(number)) this.unread.push(number);
      } else if (isOwed) {
        this.failToKeep(lost);
      }
    }
  }

  /** New messages arrive behind one interrupt, and those who wait for them run. */
  arrive(count: u32, size: i32 = -1): void {
    this.prepare(count, size);
    this.release();
    settle();
  }

  judge(): void {
    judgeAborts();
    while (this.judgeOne() || this.forgetSpare());
    for (let index = 0; index < calls.length; index++)
      if (calls[index].returned) this.failToExplain(calls[index]);
    for (let index = 0; index < calls.length; index++) {
      const number = this.nextFor(calls[index]);
      if (number != 0)
        fail(`${calls[index].name} stayed blocked, though message ${number} is there for it`);
    }
  }

  /** Judges the bytes in the buffer, as many as fit, and that there are no more. */
  verifyBytes(call: Call, number: u32): void {
    const size = <u32>min<u64>(this.bytesOf(number), call.args.capacity);
    const isRight = this.isIn(call, number);
    if ((isRight && call.isUntouchedFrom(size)) || !holds("payload")) return;
    fail(
      isRight
        ? `${call.name} wrote past the ${size} bytes that it had to deliver`
        : this.describe(call, number),
      "payload",
    );
  }

  /** Judges `*len`, and `*src` if the task has one. */
  verifyOutputs(call: Call, number: u32, hasSrc: bool = true): void {
    const args = call.args;
    if ((isFromFreed(args.lenWord) || isFromFreed(args.srcWord)) && holds("outputs"))
      fail(`${call.name} read the header of message ${number} ${AFTER_FREEING}`, "outputs");
    if (args.lenWord != this.bytesOf(number) && holds("outputs"))
      fail(
        `*len is ${args.lenWord}, for a payload of ${plural(this.bytesOf(number), "byte")}`,
        "outputs",
      );
    if (!hasSrc || args.srcWord == senderOf(number) || !holds("outputs")) return;
    if (call.srcIsUntouched) fail("*src was not written", "outputs");
    fail(`*src is ${args.srcWord}, for a message from ${senderOf(number)}`, "outputs");
  }

  /** For a call that delivers all of a message, or else returns false and changes nothing. */
  verifyWholeOrNothing(call: Call, number: u32, hasSrc: bool = true): void {
    if (call.result == 0) {
      if (!call.wroteNothing && holds("small"))
        fail(`${call.name} returned false, but wrote through one of its pointers`, "small");
      return;
    }
    if (this.bytesOf(number) > call.args.capacity)
      fail(
        `${call.name} returned true for ${plural(this.bytesOf(number), "byte")}, with a buffer of ${call.args.capacity}`,
        "small",
      );
    this.verifyBytes(call, number);
    this.verifyOutputs(call, number, hasSrc);
  }

  forget(number: u32): void {
    const unread = this.unread;
    for (let at = unread.indexOf(number); at < unread.length - 1; at++) unread[at] = unread[at + 1];
    unread.pop();
  }

  private failToKeep(lost: u32): void {
    fail(
      `the card dropped ${lost} of the messages, with ${this.unread.length} unread; TAIL is ${ask(Request.Tail)}`,
      this.taken > 0 ? "giveBack" : "seven",
    );
  }

  private describeArrival(count: u32): string {
    const each = new Array<string>();
    for (let index: u32 = 0; index < count; index++)
      each.push(`${this.staged[index]} (${this.describeMessage(this.staged[index])})`);
    return count == 1
      ? `message ${each[0]} arrives`
      : `messages ${each.join(", ")} arrive together`;
  }

  /** Those that leave the messages as they are go first: that can only help the others. */
  private judgeOne(): bool {
    return (
      this.judgeFirst(Match.Explained) ||
      (calls.length > 1 && this.judgeFirst(Match.Exact)) ||
      this.judgeFirst(Match.Likely)
    );
  }

  private judgeFirst(match: Match): bool {
    const takes = match != Match.Explained;
    for (let index = 0; index < calls.length; index++) {
      const call = calls[index];
      const number = call.returned && this.took(call) == takes ? this.nextFor(call) : 0;
      if (number == 0 || !this.agrees(call, number, match)) continue;
      this.verify(call, number);
      if (takes) {
        this.forget(number);
        this.delivered[number % REMEMBERED] = true;
        this.taken++;
      }
      call.done();
      return true;
    }
    return false;
  }

  private agrees(call: Call, number: u32, match: Match): bool {
    if (match == Match.Explained) return this.explains(call, number);
    if (match == Match.Exact) return this.isExactly(call, number);
    // The driver may never have had a spare one, so that needs a sign.
    const isSigned = call.args.srcWord == senderOf(number);
    if (this.isSpare(number) && !isSigned && holds("payload") && holds("outputs"))
      return this.isExactly(call, number);
    return this.identify(call, number) == number;
  }

  private isExactly(call: Call, number: u32): bool {
    const args = call.args;
    return (
      this.isIn(call, number) &&
      (call.srcIsUntouched || args.srcWord == senderOf(number)) &&
      (args.lenWord == args.capacity || args.lenWord == this.bytesOf(number)) &&
      call.isUntouchedFrom(<u32>min<u64>(this.bytesOf(number), args.capacity))
    );
  }

  private forgetSpare(): bool {
    for (let index = 0; index < calls.length; index++) {
      const number = this.nextFor(calls[index]);
      if (number == 0 || !this.isSpare(number)) continue;
      this.forget(number);
      return true;
    }
    return false;
  }

  private isIn(call: Call, number: u32): bool {
    const size = <u32>min<u64>(this.bytesOf(number), call.args.capacity);
    return sameBytes(call.buffer, imageOf(number) + this.skipped, size);
  }

  /** The message that a call got, by its bytes or else its sender; failing both, the likely one. */
  private identify(call: Call, likely: u32): u32 {
    if (likely != 0 && this.isIn(call, likely)) return likely;
    const oldest = latest > RECENT ? latest - RECENT : 1;
    for (let number = latest; number >= oldest; number--) {
      const isTelling = sizeOf(number) >= 16 && call.args.capacity >= 16;
      if (isTelling && this.isIn(call, number)) return number;
    }
    for (let number = latest; number >= oldest; number--)
      if (call.args.srcWord == senderOf(number)) return number;
    return likely;
  }

  private describe(call: Call, number: u32): string {
    if (call.isUntouchedFrom(0)) return `${call.name} succeeded, but wrote nothing to the buffer`;
    if (this.skipped > 0 && load<u32>(call.buffer) == senderOf(number))
      return "the buffer starts with the message's header";
    const right = imageOf(number) + this.skipped;
    let at: u32 = 0;
    while (load<u8>(call.buffer + at) == load<u8>(right + at)) at++;
    if (load<u8>(call.buffer + at) == <u8>UNTOUCHED)
      return `${call.name} did not copy all of message ${number}: byte ${at} of the buffer was not written`;
    if (load<u8>(call.buffer + at) == FREED_BYTE)
      return `${call.name} copied message ${number} ${AFTER_FREEING}`;
    return `the buffer does not hold message ${number}: its byte ${at} is ${load<u8>(call.buffer + at)}, and should be ${load<u8>(right + at)}`;
  }

  private failToExplain(call: Call): void {
    const next = this.nextFor(call);
    if (!this.took(call)) {
      const result = Call.returnNumbers ? call.result.toString() : "false";
      if (next == 0) fail(`${call.name} returned ${result} with no message to give`, "block");
      fail(
        `${call.name} returned ${result}, and the next message has ${plural(this.bytesOf(next), "byte")}`,
      );
    }
    const got = this.identify(call, 0);
    if (got == 0) fail(`${call.name} returned with no message to give`, "block");
    if (this.delivered[got % REMEMBERED]) fail(`two calls both got message ${got}`);
    if (!this.unread.includes(got))
      fail(
        `${call.name} delivered message ${got} (${this.describeMessage(got)}), which it had to discard`,
      );
    if (next == 0) fail(`the buffer holds message ${got}, which was not for this caller`);
    fail(`the buffer holds message ${got} instead of message ${next}`);
  }
}
