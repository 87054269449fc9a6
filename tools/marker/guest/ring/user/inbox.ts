// The model of a task whose calls take messages from the card. It knows which messages are unread,
// and `judge` looks for an order of the calls that explains what each one got.
import { MAX_PAYLOAD } from "nucleo";
import { FREED_BYTE, Probe, Role, isFromFreed } from "../../engine/protocol";
import { Call, LOW, UNTOUCHED, calls, judgeAborts, remove } from "../../engine/user/calls";
import { fail, failStalled, holds, isTelling, plural, tell } from "../../engine/user/host";
import { ask, settle } from "../../engine/user/machine";
import { Card, EARLY_SENDER, RingRole, SLOTS } from "../protocol";
import {
  PAYLOAD_START,
  factsOf,
  firstDifference,
  imageOf,
  latest,
  newMessage,
  senderOf,
  sizeOf,
} from "./messages";

declare function stage(src: u32, msg: usize, len: u32): void;

/** How far back to look for the message that a call got. */
const RECENT: u32 = 200;

/** How well a call that has returned must agree with the message that was next for it. */
enum Match {
  /** The call took no message, and was right not to. */
  Explained,
  /** The data, the sender and the size are all that message's. */
  Exact,
  /** Nothing shows that the call took a different message. */
  Likely,
}

/** How many of these bytes fit in the call's buffer. */
function fitting(call: Call, bytes: u32): u32 {
  return <u32>min<u64>(bytes, call.args.capacity);
}

export abstract class Inbox {
  /** Oldest first. */
  readonly unread: u32[] = [];
  /** The messages that are ready to arrive. */
  readonly staged: u32[] = [];
  private stored: u32 = 0;
  private lost: u32 = 0;
  private taken: u32 = 0;
  private toldOfStaged: bool = false;

  /** The first byte of a message that a caller gets: 0 includes the header, and 8 skips it. */
  skipped: u32 = PAYLOAD_START;
  /** The first 4 bytes of the next messages' payloads, unless it is negative. */
  lead: i64 = -1;
  /** How many short messages a driver must be able to keep. */
  burst: u32 = SLOTS;
  /** False if a call may wait before it checks its pointers. */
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

  /** For a call that took no message: true if that was right, given that this message was next. */
  explains(_call: Call, _number: u32): bool {
    return false;
  }

  /** The message that this call would get now, or 0 if it would have to wait. */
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
    for (const number of this.unread) used += this.slotsFor(number);
    return used < SLOTS;
  }

  /** False for a message that the task says to discard. */
  isWanted(_number: u32): bool {
    return true;
  }

  isSpare(number: u32): bool {
    return factsOf(number).isSpare;
  }

  /** Describes a message in a report. */
  describeMessage(number: u32): string {
    return `of ${plural(sizeOf(number), "byte")}`;
  }

  /** A walk calls this before each arrival and each call, to choose any other arguments. */
  aim(): void {}

  /** Ends a walk: no call is left waiting, and no message unread. */
  windUp(): void {
    while (this.unread.length > 0 || calls.length > 0) {
      if (calls.length == 0) this.make(this.roomForAny, LOW).start();
      else this.arrive(1);
      this.judge();
    }
  }

  /** A size of buffer that holds any unread message. A smaller buffer is faster to check. */
  get roomForAny(): u32 {
    let size: u32 = 0;
    for (const number of this.unread) size = max(size, this.bytesOf(number));
    return size + 64;
  }

  /** How many messages the card has stored, from this one on. */
  storedSince(number: u32): u32 {
    return this.stored - factsOf(number).place;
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

  /** Describes the arrival of the staged messages, after the words `when`. */
  tellOfStaged(when: string): void {
    if (isTelling) tell(`${when}${this.describeArrival(this.staged.length)}`);
    this.toldOfStaged = true;
  }

  /** Records the empty message that came during `init`. A task that sets `lead` discards it. */
  noteEarly(): void {
    if (this.lead < 0) this.unread.push(newMessage(0, -1, EARLY_SENDER));
  }

  /** Makes staged messages arrive together, unless they already have during a race. */
  release(most: u32 = SLOTS): void {
    const count = min<u32>(most, this.staged.length);
    if (isTelling && count > 0 && !this.toldOfStaged) tell(this.describeArrival(count));
    this.toldOfStaged = false;
    const lost = ask(Card.Arrive, count) - this.lost;
    this.lost += lost;
    for (let index: u32 = 0; index < count; index++) {
      const number = this.staged.shift();
      const arrival = factsOf(number);
      arrival.isSpare = !this.hasRoom(number);
      arrival.isInBatch = count > 1;
      if (index + lost < count) {
        arrival.place = this.stored++;
        if (this.isWanted(number)) this.unread.push(number);
      } else if (!arrival.isSpare)
        failStalled(
          `the card dropped ${lost} of the messages, with ${this.unread.length} unread; TAIL is ${ask(Card.Tail)}`,
          this.taken > 0 || this.stored >= SLOTS ? RingRole.Recycling : RingRole.SevenBuffers,
        );
    }
  }

  /** New messages arrive behind one interrupt, and the callers that wait for them run. */
  arrive(count: u32, size: i32 = -1): void {
    this.prepare(count, size);
    this.release();
    settle();
  }

  judge(): void {
    judgeAborts();
    // Calls that took no message are judged first, because that cannot hurt the others.
    while (
      this.judgeFirst(Match.Explained) ||
      (calls.length > 1 && this.judgeFirst(Match.Exact)) ||
      this.judgeFirst(Match.Likely) ||
      this.forgetSpare()
    );
    for (const call of calls) if (call.returned) this.failToExplain(call);
    for (const call of calls) {
      const number = this.nextFor(call);
      if (number == 0) continue;
      const role = factsOf(number).isInBatch ? Role.Batches : "";
      failStalled(`${call.name} stayed blocked, though message ${number} is there for it`, role);
    }
  }

  /** Checks that the buffer has as much of the message as fits, and nothing more. */
  verifyBytes(call: Call, number: u32): void {
    const size = fitting(call, this.bytesOf(number));
    const isRight = this.isIn(call, number);
    if ((isRight && call.isUntouchedFrom(size)) || !holds(RingRole.Data)) return;
    if (!isRight) fail(this.describe(call, number), RingRole.Data);
    fail(`${call.name} wrote past the ${size} bytes that it had to deliver`, RingRole.Data);
  }

  /** Judges `*len`, and `*src` if the task has one. */
  verifyOutputs(call: Call, number: u32, hasSrc: bool = true): void {
    const args = call.args;
    const size = this.bytesOf(number);
    const sender = senderOf(number);
    const role = RingRole.Results;
    if ((args.lenWord == size && (!hasSrc || args.srcWord == sender)) || !holds(role)) return;
    if (isFromFreed(args.lenWord) || isFromFreed(args.srcWord))
      fail(`${call.name} read message ${number} from a buffer that had been freed`, role);
    if (args.lenWord != size)
      fail(`*len is ${args.lenWord}, for a payload of ${plural(size, "byte")}`, role);
    if (call.srcIsUntouched) fail("*src was not written", role);
    fail(`*src is ${args.srcWord}, for a message from ${sender}`, role);
  }

  /** For a call that delivers all of a message, or else returns false and changes nothing. */
  verifyWholeOrNothing(call: Call, number: u32, hasSrc: bool = true): void {
    const role = RingRole.ShortBuffer;
    if (call.result == 0 && !call.wroteNothing && holds(role))
      fail(`${call.name} returned false, but wrote through one of its pointers`, role);
    if (call.result == 0) return;
    if (this.bytesOf(number) > call.args.capacity) {
      const size = plural(this.bytesOf(number), "byte");
      fail(`${call.name} returned true for ${size}, with a buffer of ${call.args.capacity}`, role);
    }
    this.verifyBytes(call, number);
    this.verifyOutputs(call, number, hasSrc);
  }

  forget(number: u32): void {
    remove<u32>(this.unread, number);
  }

  private describeArrival(count: u32): string {
    const each = new Array<string>();
    for (let index: u32 = 0; index < count; index++)
      each.push(`${this.staged[index]} (${this.describeMessage(this.staged[index])})`);
    const list = each.join(", ");
    return count == 1 ? `message ${list} arrives` : `messages ${list} arrive together`;
  }

  private judgeFirst(match: Match): bool {
    const takes = match != Match.Explained;
    for (const call of calls) {
      const number = call.returned && this.took(call) == takes ? this.nextFor(call) : 0;
      if (number == 0 || !this.agrees(call, number, match)) continue;
      this.verify(call, number);
      if (takes) {
        this.forget(number);
        factsOf(number).isDelivered = true;
        this.taken++;
      }
      call.done();
      return true;
    }
    return false;
  }

  private agrees(call: Call, number: u32, match: Match): bool {
    if (match == Match.Explained) return this.explains(call, number);
    const args = call.args;
    const hasSender = args.srcWord == senderOf(number);
    // The driver may have lost a spare message, so matching one needs positive evidence.
    const isDoubtful =
      match == Match.Exact ||
      (this.isSpare(number) && !hasSender && holds(RingRole.Data) && holds(RingRole.Results));
    if (!isDoubtful) return this.identify(call, number) == number;
    return (
      this.isIn(call, number) &&
      (call.srcIsUntouched || hasSender) &&
      (args.lenWord == args.capacity || args.lenWord == this.bytesOf(number)) &&
      call.isUntouchedFrom(fitting(call, this.bytesOf(number)))
    );
  }

  private forgetSpare(): bool {
    for (const call of calls) {
      const number = this.nextFor(call);
      if (number == 0 || !this.isSpare(number)) continue;
      this.forget(number);
      return true;
    }
    return false;
  }

  private isIn(call: Call, number: u32): bool {
    const size = fitting(call, this.bytesOf(number));
    return firstDifference(call.buffer, imageOf(number) + this.skipped, size) == size;
  }

  /** Identifies the message that a call got by its bytes, or else by its sender. */
  private identify(call: Call, likely: u32): u32 {
    if (likely != 0 && this.isIn(call, likely)) return likely;
    const hasHeader = this.skipped == 0 && call.srcIsUntouched;
    const sender = hasHeader ? load<u32>(call.buffer) : call.args.srcWord;
    const oldest = latest > RECENT ? latest - RECENT : 1;
    for (let number = latest; number >= oldest; number--)
      if (min<u64>(sizeOf(number), call.args.capacity) >= 16 && this.isIn(call, number))
        return number;
    for (let number = latest; number >= oldest; number--)
      if (sender == senderOf(number)) return number;
    return likely;
  }

  private describe(call: Call, number: u32): string {
    if (call.isUntouchedFrom(0)) return `${call.name} succeeded, but wrote nothing to the buffer`;
    if (this.skipped > 0 && load<u32>(call.buffer) == senderOf(number))
      return "the buffer starts with the message's header";
    const right = imageOf(number) + this.skipped;
    const at = firstDifference(call.buffer, right, fitting(call, this.bytesOf(number)));
    const found = load<u8>(call.buffer + at);
    if (found == <u8>UNTOUCHED)
      return `${call.name} did not copy all of message ${number}: byte ${at} of the buffer was not written`;
    if (found == FREED_BYTE)
      return `${call.name} read message ${number} from a buffer that had been freed`;
    return `the buffer does not hold message ${number}: its byte ${at} is ${found}, and should be ${load<u8>(right + at)}`;
  }

  private failToExplain(call: Call): void {
    const next = this.nextFor(call);
    const got = this.took(call) ? this.identify(call, 0) : 0;
    if (next == 0) ask(Probe.InspectEarlyReturn);
    if (got == 0 && (next == 0 || this.took(call)))
      fail(`${call.name} returned with no message to give`, Role.Sleeping);
    const result = Call.returnNumbers ? call.result.toString() : "false";
    const size = plural(this.bytesOf(next), "byte");
    const role = Call.returnNumbers ? "" : RingRole.ShortBuffer;
    if (got == 0) fail(`${call.name} returned ${result}, and the next message has ${size}`, role);
    if (factsOf(got).isDelivered) fail(`two calls both got message ${got}`, Role.LongRun);
    const message = this.describeMessage(got);
    if (!this.unread.includes(got))
      fail(`${call.name} delivered message ${got} (${message}), which it had to discard`);
    if (next == 0) fail(`the buffer holds message ${got}, which was not for this caller`);
    fail(`the buffer holds message ${got} instead of message ${next}`, Role.LongRun);
  }
}
