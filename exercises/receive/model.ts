// What `receive` must do, for the checks to judge it by.
import { receive } from "nucleo";
import { Arguments, Call, Inbox } from "nucleo/marker";

function callReceive(call: Arguments): u64 {
  return u64(receive(call.src, call.msg, call.len));
}

export class Model extends Inbox {
  make(capacity: u64, priority: u32): Call {
    return Call.make("receive", callReceive, capacity, priority);
  }

  took(call: Call): bool {
    return call.result != 0;
  }

  explains(call: Call, number: u32): bool {
    return this.bytesOf(number) > call.args.capacity;
  }

  verify(call: Call, number: u32): void {
    this.verifyWholeOrNothing(call, number);
  }
}
