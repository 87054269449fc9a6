// The model of a task whose calls hand the card messages to send. The card is stalled, and sends
// only when a check tells it to.
import { MAX_PAYLOAD, address } from "nucleo";
import { HEADER_SIZE, MESSAGE_SIZE } from "nucleo/abi/network";
import { FREED_WORD, Request, UNSENDABLE } from "../protocol";
import { Arguments, Call, calls, judgeAborts } from "./calls";
import { IMAGE_SIZE, PAYLOAD_START, imageOf, newMessage, sameBytes, sizeOf } from "./messages";
import { takeSent } from "./primitives";
import { ask, settle } from "./settle";
import { fail, holds, isTelling, plural, tell } from "./story";

const SLOTS: u32 = 7;
/** A message goes to this address plus its number. */
const FIRST_RECEIVER: u32 = 0x70000000;
const scratch = memory.data(MESSAGE_SIZE, 8);

/** What the card sent from one descriptor. */
export class Packet {
  constructor(
    readonly src: u32,
    readonly dst: u32,
    readonly len: u32,
    readonly payload: ArrayBuffer,
  ) {}

  /** Whether, from `start` on, it has these bytes of that message. */
  has(start: u32, number: u32, from: u32, size: u32): bool {
    return sameBytes(
      changetype<usize>(this.payload) + start,
      imageOf(number) + PAYLOAD_START + from,
      size,
    );
  }
}

class Queued {
  /** How many of its packets have left. */
  gone: u32 = 0;

  /** Calls that were judged together, in one round, may have been served in any order. */
  constructor(
    readonly number: u32,
    readonly round: u32,
  ) {}
}

export abstract class Outbox {
  /** The packets that were handed over and have not left. */
  outstanding: u32 = 0;
  /** A call that finds no room sleeps, instead of returning false. */
  waits: bool = false;
  /** A sleeper may be passed over until the next interrupt, as it can be in a race. */
  lenient: bool = false;
  /** The sizes of message at which a driver is likely to go wrong, for the walks. */
  edges: u32[] = [0, 1, 7, 255, 256, 1000, MAX_PAYLOAD - 1, MAX_PAYLOAD];
  private readonly queued: Queued[] = [];
  private readonly packets: Packet[] = [];
  private round: u32 = 0;
  /** The buffers that the driver may have, with nothing outstanding. */
  private buffers: u32 = ask(Request.FreeBuffers);
  private tailWrites: u32 = ask(Request.TailWrites);

  constructor(private readonly body: (call: Arguments) => u64) {
    Call.describe = (call: Call): string =>
      ` for message ${call.message}, of ${plural(call.args.capacity, "byte")}`;
  }

  /** Whether the driver has been left so few buffers that it may run out. */
  get isShort(): bool {
    return this.buffers <= 2 * SLOTS;
  }

  /** Judges the payload of a message's nth packet. */
  abstract verify(packet: Packet, number: u32, index: u32): void;

  packetsIn(_number: u32): u32 {
    return 1;
  }

  /** Whether the task says that this call returns false whatever the ring holds. */
  isRefused(_call: Call): bool {
    return false;
  }

  /** A call that sends a new message, which has not started. */
  make(size: i32, priority: u32): Call {
    const number = newMessage(min<i32>(size, IMAGE_SIZE - PAYLOAD_START));
    const call = Call.make("send", this.body, size < 0 ? sizeOf(number) : size, priority);
    memory.copy(call.buffer, imageOf(number) + PAYLOAD_START, sizeOf(number));
    call.message = number;
    call.args.other = FIRST_RECEIVER + number;
    return call;
  }

  /** The card sends up to so many packets, behind one interrupt. */
  letSend(count: u32): void {
    const leaving = isTelling ? min(count, ask(Request.Unsent)) : 0;
    if (leaving > 0) tell(`the card sends ${plural(leaving, "packet")}`);
    ask(Request.Send, count);
    this.collect();
    settle();
  }

  /** Leaves the driver so many buffers to allocate; with a large number, all that there are. */
  leaveBuffers(count: u32): void {
    const before = ask(Request.FreeBuffers);
    ask(Request.LeaveBuffers, count);
    this.buffers += ask(Request.FreeBuffers) - before;
  }

  judge(): void {
    judgeAborts();
    this.collect();
    this.round++;
    const accepted = this.judgeAccepted();
    for (let index = calls.length - 1; index >= 0; index--)
      if (calls[index].returned) this.judgeRefused(calls[index]);
    while (this.packets.length > 0) this.judgePacket(this.packets.shift());

    if (this.outstanding > SLOTS)
      fail(`send accepted a message when the ring had no room for it`, "full");
    const unsent = ask(Request.Unsent);
    if (unsent != this.outstanding)
      fail(
        `TXTAIL gives the card ${plural(unsent, "descriptor")}, with ${plural(this.outstanding, "packet")} waiting`,
        "handOver",
      );
    const writes = ask(Request.TailWrites) - this.tailWrites;
    this.tailWrites += writes;
    if (this.waits && writes > accepted && holds("once"))
      fail(`TXTAIL was moved ${plural(writes, "time")} for ${plural(accepted, "message")}`, "once");
    this.judgeSleepers();
    const inUse = this.buffers - ask(Request.FreeBuffers);
    if (calls.length == 0 && inUse != this.outstanding && holds("free"))
      fail(
        `the driver has ${plural(inUse, "buffer")}, with ${plural(this.outstanding, "packet")} waiting to be sent`,
        "free",
      );
  }

  private collect(): void {
    while (takeSent(scratch)) {
      const len = load<u32>(scratch, 8);
      const payload = new ArrayBuffer(len == UNSENDABLE ? 0 : len);
      memory.copy(changetype<usize>(payload), scratch + HEADER_SIZE, payload.byteLength);
      this.packets.push(new Packet(load<u32>(scratch), load<u32>(scratch, 4), len, payload));
    }
  }

  private judgeAccepted(): u32 {
    let accepted: u32 = 0;
    for (let index = calls.length - 1; index >= 0; index--) {
      const call = calls[index];
      if (!call.returned || call.result == 0) continue;
      if (this.isRefused(call))
        fail(`send returned true for ${plural(call.args.capacity, "byte")}`);
      this.queued.push(new Queued(call.message, this.round));
      this.outstanding += this.packetsIn(call.message);
      accepted++;
      // The caller may do as it likes with its buffer now.
      memory.fill(call.buffer, 0, sizeOf(call.message));
      call.done();
    }
    return accepted;
  }

  /** What has left since the last round still counts: the call may have come before that. */
  private judgeRefused(call: Call): void {
    const needed = this.outstanding + this.packetsIn(call.message);
    // In a race for the last buffers, a call that gave up may have had them at that moment.
    const hadBuffers = needed <= this.buffers && !(this.lenient && this.isShort);
    if (!this.isRefused(call) && hadBuffers && (this.waits || needed <= SLOTS))
      fail(
        `send returned false, with ${plural(this.outstanding, "packet")} waiting and buffers to spare`,
      );
    call.done();
  }

  private judgePacket(packet: Packet): void {
    if (packet.src == FREED_WORD)
      fail("the card was still to send a buffer that had been freed", "free");
    if (packet.len == UNSENDABLE)
      fail("the card found no message where a descriptor pointed", "handOver");
    const queued = this.queued;
    if (queued.length == 0) fail("the card was handed a packet that no call of send accounts for");
    let at = 0;
    while (at < queued.length && queued[at].number != packet.dst - FIRST_RECEIVER) at++;
    if (at == queued.length) {
      if (holds("header"))
        fail(`a packet left for ${packet.dst}, which is no waiting message's dst`, "header");
      at = 0;
    }
    const message = queued[at];
    if (at > 0 && queued[0].gone > 0)
      fail(
        `a packet of message ${message.number} left in the middle of message ${queued[0].number}`,
      );
    if (message.round != queued[0].round)
      fail(`message ${message.number} left before message ${queued[0].number}`);
    if (packet.src != address() && holds("header"))
      fail(`a packet's src is ${packet.src}, and not this computer's address`, "header");
    queued[at] = queued[0];
    queued[0] = message;
    this.verify(packet, message.number, message.gone++);
    this.outstanding--;
    if (message.gone == this.packetsIn(message.number)) queued.shift();
  }

  private judgeSleepers(): void {
    for (let index = 0; index < calls.length; index++) {
      const needed = this.packetsIn(calls[index].message);
      if (!this.waits) fail("send stayed blocked, and it must return at once");
      if (this.outstanding == 0 || (this.outstanding + needed <= SLOTS && !this.lenient))
        fail(
          `send stayed blocked, though it needs ${plural(needed, "slot")} and the ring has ${SLOTS - this.outstanding} free`,
          calls.length > 1 ? "wake" : "full",
        );
    }
  }
}
