// What `waitnet` and `receive` must do, for the checks to judge them by.
import { MAX_PAYLOAD } from "nucleo";
import { receive, waitnet } from "nucleo/exercise";
import { Arguments, Call, Inbox, fail, holds, plural } from "nucleo/marker";

function callWaitnet(_call: Arguments): u64 {
  return waitnet();
}

function callReceive(call: Arguments): u64 {
  return receive(call.msg, call.capacity);
}

export class Model extends Inbox {
  constructor() {
    super();
    Call.returnNumbers = true;
    Call.describe = (call: Call): string =>
      call.name == "waitnet" ? "" : ` with a buffer of ${plural(call.args.capacity, "byte")}`;
    this.skipped = 0;
    this.edges = [0, 1, 248, 1015, 1016, 1017, 2040, 2041, 3064, 3065, MAX_PAYLOAD];
  }

  make(capacity: u64, priority: u32): Call {
    return Call.make("receive", callReceive, capacity, priority);
  }

  makeWaitnet(priority: u32): Call {
    return Call.make("waitnet", callWaitnet, 0, priority);
  }

  slotsFor(number: u32): u32 {
    return (this.bytesOf(number) + 1023) / 1024;
  }

  took(call: Call): bool {
    return call.name == "receive";
  }

  explains(call: Call, number: u32): bool {
    return call.result == this.bytesOf(number);
  }

  verify(call: Call, number: u32): void {
    if (!this.took(call)) return;
    const size = min<u64>(this.bytesOf(number), call.args.capacity);
    if (call.result != size && holds("outputs"))
      fail(`receive returned ${call.result}, and had ${plural(size, "byte")} to copy`, "outputs");
    this.verifyBytes(call, number);
  }
}
