// The model of a task whose calls give the card messages to send. The card sends only when a check
// tells it to.
import { MAX_PAYLOAD, address } from "nucleo";
import { HEADER_SIZE, MESSAGE_SIZE } from "nucleo/abi/network";
import { FREED_WORD, Probe, Role } from "../../engine/protocol";
import { Arguments, Call, calls, judgeAborts } from "../../engine/user/calls";
import { fail, failStalled, holds, isTelling, plural, tell } from "../../engine/user/host";
import { ask, settle } from "../../engine/user/machine";
import { Card, RingRole, SLOTS, UNSENDABLE } from "../protocol";
import { PAYLOAD_START, firstDifference, imageOf, newMessage, sizeOf } from "./messages";

declare function takeSent(into: usize): bool;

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
    const original = imageOf(number) + PAYLOAD_START + from;
    return firstDifference(changetype<usize>(this.payload) + start, original, size) == size;
  }
}

class Queued {
  number: u32;
  /** Calls that were judged together, in one round, may have been served in any order. */
  round: u32;
  /** How many of its packets have left. */
  gone: u32;
}

export abstract class Outbox {
  /** The packets that were handed over and have not left. */
  outstanding: u32 = 0;
  /** True if a call that finds no room sleeps instead of returning false. */
  waits: bool = false;
  /** True in a race, where a sleeper may have to wait for the next interrupt. */
  lenient: bool = false;
  /** The sizes of message at which a driver is likely to go wrong, for the walks. */
  edges: u32[] = [0, 1, 7, 255, 256, 1000, MAX_PAYLOAD - 1, MAX_PAYLOAD];
  private readonly queued: Queued[] = [];
  private readonly packets: Packet[] = [];
  private round: u32 = 0;
  /** How many buffers are free or in use by the driver. */
  private buffers: u32 = ask(Probe.FreeBuffers);
  private tailWrites: u32 = ask(Card.TailWrites);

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
    const number = newMessage(min<i32>(size, MAX_PAYLOAD));
    const call = Call.make("send", this.body, size < 0 ? sizeOf(number) : size, priority);
    memory.copy(call.buffer, imageOf(number) + PAYLOAD_START, sizeOf(number));
    call.message = number;
    call.args.other = FIRST_RECEIVER + number;
    return call;
  }

  /** The card sends up to so many packets, behind one interrupt. */
  letSend(count: u32): void {
    const leaving = isTelling ? min(count, ask(Card.Unsent)) : 0;
    if (leaving > 0) tell(`the card sends ${plural(leaving, "packet")}`);
    ask(Card.Send, count);
    this.collect();
    settle();
  }

  /** Leaves the driver so many buffers to allocate; with a large number, all that there are. */
  leaveBuffers(count: u32): void {
    const before = ask(Probe.FreeBuffers);
    ask(Probe.LeaveBuffers, count);
    this.buffers += ask(Probe.FreeBuffers) - before;
  }

  judge(): void {
    judgeAborts();
    this.collect();
    this.round++;
    const accepted = this.judgeAccepted();
    let pending: u32 = 0;
    for (const call of calls) pending += this.packetsIn(call.message);
    for (let index = calls.length - 1; index >= 0; index--)
      if (calls[index].returned) this.judgeRefused(calls[index], pending);
    while (this.packets.length > 0) this.judgePacket(this.packets.shift());

    if (this.outstanding > SLOTS)
      fail("send accepted a message when the ring had no room for it", RingRole.NoRoom);
    const unsent = ask(Card.Unsent);
    if (unsent != this.outstanding)
      fail(
        `TXTAIL gives the card ${plural(unsent, "descriptor")}, with ${plural(this.outstanding, "packet")} waiting`,
        Role.Setup,
      );
    const writes = ask(Card.TailWrites) - this.tailWrites;
    this.tailWrites += writes;
    if (this.waits && writes > accepted && holds(RingRole.OneWrite)) {
      const messages = plural(accepted, "message");
      fail(`TXTAIL was moved ${plural(writes, "time")} for ${messages}`, RingRole.OneWrite);
    }
    this.judgeSleepers();
    const inUse = this.buffers - ask(Probe.FreeBuffers);
    if (calls.length == 0 && inUse != this.outstanding && holds(RingRole.Recycling))
      failStalled(
        `the driver has ${plural(inUse, "buffer")}, with ${plural(this.outstanding, "packet")} waiting to be sent`,
        RingRole.Recycling,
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
      this.queued.push({ number: call.message, round: this.round, gone: 0 });
      this.outstanding += this.packetsIn(call.message);
      accepted++;
      // The caller may now reuse its buffer.
      memory.fill(call.buffer, 0, sizeOf(call.message));
      call.done();
    }
    return accepted;
  }

  /**
   * Packets that have left since the last round still count, because the call may have come first.
   * So do the `pending` packets of all current calls, which may take buffers before they sleep.
   */
  private judgeRefused(call: Call, pending: u32): void {
    const waiting = this.outstanding;
    const hadRoom = this.waits || waiting + this.packetsIn(call.message) <= SLOTS;
    const hadBuffers = waiting + pending <= this.buffers && !(this.lenient && this.isShort);
    if (!this.isRefused(call) && hadBuffers && hadRoom)
      failStalled(
        `send returned false, with ${plural(waiting, "packet")} waiting and buffers to spare`,
      );
    call.done();
  }

  private judgePacket(packet: Packet): void {
    if (packet.src == FREED_WORD)
      fail("a buffer was freed before the card had sent it", RingRole.Recycling);
    if (packet.len == UNSENDABLE)
      fail("the card found no message where a descriptor pointed", Role.Setup);
    const queued = this.queued;
    if (queued.length == 0) fail("the card was handed a packet that no call of send accounts for");
    let at = queued.length - 1;
    while (at > 0 && queued[at].number != packet.dst - FIRST_RECEIVER) at--;
    const message = queued[at];
    const oldest = queued[0];
    if (message.number != packet.dst - FIRST_RECEIVER && holds(RingRole.Header))
      fail(`a packet left for ${packet.dst}, but no call gave that dst`, RingRole.Header);
    if (at > 0 && oldest.gone > 0)
      fail(`a packet of message ${message.number} left in the middle of message ${oldest.number}`);
    if (message.round != oldest.round)
      fail(`message ${message.number} left before message ${oldest.number}`);
    if (packet.src != address() && holds(RingRole.Header))
      fail(`a packet's src is ${packet.src}, and not this computer's address`, RingRole.Header);
    queued[at] = oldest;
    queued[0] = message;
    this.verify(packet, message.number, message.gone++);
    this.outstanding--;
    if (message.gone == this.packetsIn(message.number)) queued.shift();
  }

  private judgeSleepers(): void {
    for (const call of calls) {
      const needed = this.packetsIn(call.message);
      if (!this.waits) failStalled("send stayed blocked, and it must return at once");
      if (this.outstanding == 0 || (this.outstanding + needed <= SLOTS && !this.lenient))
        failStalled(
          `send stayed blocked, though it needs ${plural(needed, "descriptor")} and the ring has ${SLOTS - this.outstanding} free`,
          calls.length > 1 ? RingRole.WakeAll : RingRole.NoRoom,
        );
    }
  }
}
