// What `receive` must do, for the checks to judge it by.
import { MAX_PAYLOAD } from "nucleo";
import { receive } from "nucleo/exercise";
import { Arguments, Call, Inbox, LOW, calls, leadOf, oneOf, plural, sizeOf } from "nucleo/marker";

export const PORTS: i32 = 16;
const QUEUE_SIZE: u32 = 4;
const USUAL_PORT: u32 = 5;
/** A walk keeps to a few, so that its calls and its messages meet. */
const BUSY_PORTS: u32[] = [0, USUAL_PORT, USUAL_PORT, 15];

function callReceive(call: Arguments): u64 {
  return u64(receive(call.other, call.msg, call.len));
}

/** `lead` is the port that messages go to, and that calls listen on. */
export class Model extends Inbox {
  constructor() {
    super();
    this.skipped = 12;
    this.burst = QUEUE_SIZE;
    this.lead = USUAL_PORT;
    this.edges = [4, 5, 7, 259, 260, 1000, MAX_PAYLOAD - 1, MAX_PAYLOAD];
    Call.describe = (call: Call): string =>
      ` on port ${call.args.other} with a buffer of ${plural(call.args.capacity, "byte")}`;
  }

  make(capacity: u64, priority: u32): Call {
    const call = Call.make("receive", callReceive, capacity, priority);
    call.args.other = <u32>this.lead;
    return call;
  }

  nextFor(call: Call): u32 {
    for (let index = 0; index < this.unread.length; index++) {
      if (leadOf(this.unread[index]) == call.args.other) return this.unread[index];
    }
    return 0;
  }

  aim(): void {
    this.lead = oneOf(BUSY_PORTS);
  }

  isWanted(number: u32): bool {
    return sizeOf(number) >= 4 && leadOf(number) < PORTS;
  }

  describeMessage(number: u32): string {
    const size = plural(sizeOf(number), "byte");
    return sizeOf(number) < 4 ? `of ${size}` : `of ${size}, for port ${leadOf(number)}`;
  }

  /** A call for a message that the driver discarded is sent another. */
  windUp(): void {
    while (this.unread.length > 0 || calls.length > 0) {
      this.lead = calls.length > 0 ? calls[0].args.other : leadOf(this.unread[0]);
      if (calls.length == 0) this.make(this.roomForAny, LOW).start();
      else this.arrive(1);
      this.judge();
    }
    this.lead = USUAL_PORT;
  }

  hasRoom(number: u32): bool {
    return this.countOn(number == 0 ? this.lead : leadOf(number)) < QUEUE_SIZE;
  }

  private countOn(port: i64): u32 {
    let count: u32 = 0;
    for (let index = 0; index < this.unread.length; index++)
      count += u32(leadOf(this.unread[index]) == port);
    return count;
  }

  took(call: Call): bool {
    return call.result != 0;
  }

  explains(call: Call, number: u32): bool {
    return this.bytesOf(number) > call.args.capacity;
  }

  verify(call: Call, number: u32): void {
    this.verifyWholeOrNothing(call, number, false);
  }
}
