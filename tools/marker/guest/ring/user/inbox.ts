// The model of a task whose calls take messages from the card. It knows which messages are unread,
// and `judge` looks for an order of the calls that explains what each one got.
import { MAX_PAYLOAD } from "nucleo";
import { Table } from "nucleo/abi/table";
import { FREED_BYTE, Probe, Role, isFromFreed } from "../../engine/protocol";
import { Call, LOW, UNTOUCHED, calls, judgeAborts } from "../../engine/user/calls";
import { holds } from "../../engine/user/plan";
import { ask } from "../../engine/user/primitives";
import { fail, failStalled, isTelling, plural, tell } from "../../engine/user/report";
import { settle } from "../../engine/user/settle";
import { Card, EARLY_SENDER, RingRole, SLOTS } from "../protocol";
import {
  PAYLOAD_START,
  REMEMBERED,
  imageOf,
  latest,
  newMessage,
  sameBytes,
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

/** What the model knows about a message that has arrived. */
@unmanaged
class Arrival {
  /** How many messages the card had stored before it. */
  place: u32;
  /** True if it came when there was no room, so that a driver may lose it. */
  isSpare: bool;
  isDelivered: bool;
  /** True if it shared its interrupt with other messages. */
  isInBatch: bool;
}

const arrivals = changetype<Table<Arrival>>(memory.data(REMEMBERED * offsetof<Arrival>(), 4));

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
    return arrivals[number % REMEMBERED].isSpare;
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
    return this.stored - arrivals[number % REMEMBERED].place;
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
      const arrival = arrivals[number % REMEMBERED];
      arrival.isSpare = !this.hasRoom(number);
      arrival.isDelivered = false;
      arrival.isInBatch = count > 1;
      if (index + lost < count) {
        arrival.place = this.stored++;
        if (this.isWanted(number)) this.unread.push(number);
      } else if (!arrival.isSpare) {
        failStalled(
          `the card dropped ${lost} of the messages, with ${this.unread.length} unread; TAIL is ${ask(Card.Tail)}`,
          this.taken > 0 || this.stored >= SLOTS ? RingRole.Recycling : RingRole.SevenBuffers,
        );
      }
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
    while (this.judgeOne() || this.forgetSpare());
    for (const call of calls) if (call.returned) this.failToExplain(call);
    for (const call of calls) {
      const number = this.nextFor(call);
      if (number == 0) continue;
      const role = arrivals[number % REMEMBERED].isInBatch ? Role.Batches : "";
      failStalled(`${call.name} stayed blocked, though message ${number} is there for it`, role);
    }
  }

  /** Checks that the buffer has as much of the message as fits, and nothing more. */
  verifyBytes(call: Call, number: u32): void {
    const size = <u32>min<u64>(this.bytesOf(number), call.args.capacity);
    const isRight = this.isIn(call, number);
    if ((isRight && call.isUntouchedFrom(size)) || !holds(RingRole.Data)) return;
    fail(
      isRight
        ? `${call.name} wrote past the ${size} bytes that it had to deliver`
        : this.describe(call, number),
      RingRole.Data,
    );
  }

  /** Judges `*len`, and `*src` if the task has one. */
  verifyOutputs(call: Call, number: u32, hasSrc: bool = true): void {
    const args = call.args;
    const size = this.bytesOf(number);
    const role = RingRole.Results;
    if ((args.lenWord == size && (!hasSrc || args.srcWord == senderOf(number))) || !holds(role))
      return;
    if (isFromFreed(args.lenWord) || isFromFreed(args.srcWord))
      fail(`${call.name} read message ${number} from a buffer that had been freed`, role);
    if (args.lenWord != size)
      fail(`*len is ${args.lenWord}, for a payload of ${plural(size, "byte")}`, role);
    if (call.srcIsUntouched) fail("*src was not written", role);
    fail(`*src is ${args.srcWord}, for a message from ${senderOf(number)}`, role);
  }

  /** For a call that delivers all of a message, or else returns false and changes nothing. */
  verifyWholeOrNothing(call: Call, number: u32, hasSrc: bool = true): void {
    if (call.result == 0) {
      if (!call.wroteNothing && holds(RingRole.ShortBuffer))
        fail(
          `${call.name} returned false, but wrote through one of its pointers`,
          RingRole.ShortBuffer,
        );
      return;
    }
    if (this.bytesOf(number) > call.args.capacity)
      fail(
        `${call.name} returned true for ${plural(this.bytesOf(number), "byte")}, with a buffer of ${call.args.capacity}`,
        RingRole.ShortBuffer,
      );
    this.verifyBytes(call, number);
    this.verifyOutputs(call, number, hasSrc);
  }

  forget(number: u32): void {
    const unread = this.unread;
    for (let at = unread.indexOf(number); at < unread.length - 1; at++) unread[at] = unread[at + 1];
    unread.pop();
  }

  private describeArrival(count: u32): string {
    const each = new Array<string>();
    for (let index: u32 = 0; index < count; index++)
      each.push(`${this.staged[index]} (${this.describeMessage(this.staged[index])})`);
    return count == 1
      ? `message ${each[0]} arrives`
      : `messages ${each.join(", ")} arrive together`;
  }

  /** Calls that took no message are judged first, because that cannot hurt the others. */
  private judgeOne(): bool {
    return (
      this.judgeFirst(Match.Explained) ||
      (calls.length > 1 && this.judgeFirst(Match.Exact)) ||
      this.judgeFirst(Match.Likely)
    );
  }

  private judgeFirst(match: Match): bool {
    const takes = match != Match.Explained;
    for (const call of calls) {
      const number = call.returned && this.took(call) == takes ? this.nextFor(call) : 0;
      if (number == 0 || !this.agrees(call, number, match)) continue;
      this.verify(call, number);
      if (takes) {
        this.forget(number);
        arrivals[number % REMEMBERED].isDelivered = true;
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
    // The driver may have lost a spare message, so matching one needs positive evidence.
    const hasSender = call.args.srcWord == senderOf(number);
    if (this.isSpare(number) && !hasSender && holds(RingRole.Data) && holds(RingRole.Results))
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
    for (const call of calls) {
      const number = this.nextFor(call);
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

  /** Identifies the message that a call got by its bytes, or else by its sender. */
  private identify(call: Call, likely: u32): u32 {
    if (likely != 0 && this.isIn(call, likely)) return likely;
    const oldest = latest > RECENT ? latest - RECENT : 1;
    for (let number = latest; number >= oldest; number--)
      if (min<u64>(sizeOf(number), call.args.capacity) >= 16 && this.isIn(call, number))
        return number;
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
      return `${call.name} read message ${number} from a buffer that had been freed`;
    return `the buffer does not hold message ${number}: its byte ${at} is ${load<u8>(call.buffer + at)}, and should be ${load<u8>(right + at)}`;
  }

  private failToExplain(call: Call): void {
    const next = this.nextFor(call);
    const got = this.took(call) ? this.identify(call, 0) : 0;
    if (next == 0) ask(Probe.InspectEarlyReturn);
    if (got == 0 && (next == 0 || this.took(call)))
      fail(`${call.name} returned with no message to give`, Role.Sleeping);
    if (got == 0) {
      const result = Call.returnNumbers ? call.result.toString() : "false";
      fail(
        `${call.name} returned ${result}, and the next message has ${plural(this.bytesOf(next), "byte")}`,
        Call.returnNumbers ? "" : RingRole.ShortBuffer,
      );
    }
    if (arrivals[got % REMEMBERED].isDelivered)
      fail(`two calls both got message ${got}`, Role.LongRun);
    if (!this.unread.includes(got))
      fail(
        `${call.name} delivered message ${got} (${this.describeMessage(got)}), which it had to discard`,
      );
    if (next == 0) fail(`the buffer holds message ${got}, which was not for this caller`);
    fail(`the buffer holds message ${got} instead of message ${next}`, Role.LongRun);
  }
}
