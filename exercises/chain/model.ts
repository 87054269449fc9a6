// What `receive` must do, for the checks to judge it by.
import { receive } from "nucleo/exercise";
import { Arguments, Call, Inbox, fail, holds, plural, sizeOf } from "nucleo/marker";

function callReceive(call: Arguments): u64 {
  return u64(receive(call.src, call.msg, call.len));
}

export class Model extends Inbox {
  constructor() {
    super();
    // Around the end of the first buffer, of the second, and of the ring.
    this.edges = [0, 1, 23, 24, 25, 56, 57, 100, 216, 217, 248, 249, 600];
  }

  make(capacity: u64, priority: u32): Call {
    return Call.make("receive", callReceive, capacity, priority);
  }

  slotsFor(number: u32): u32 {
    return (8 + sizeOf(number) + 31) / 32;
  }

  verify(call: Call, number: u32): void {
    const fits = sizeOf(number) <= call.args.capacity;
    const broken = fits ? "outputs" : "small";
    if ((call.result != 0) != fits && holds(broken))
      fail(
        `receive returned ${!fits}, for ${plural(sizeOf(number), "byte")} and a buffer of ${call.args.capacity}`,
        broken,
      );
    this.verifyBytes(call, number);
    this.verifyOutputs(call, number);
  }
}
