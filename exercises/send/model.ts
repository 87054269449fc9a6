// What `send` must do, for the checks to judge it by.
import { MAX_PAYLOAD } from "nucleo";
import { send } from "nucleo/exercise";
import { Arguments, Call, Outbox, Packet, fail, holds, plural, sizeOf } from "nucleo/marker";

function callSend(call: Arguments): u64 {
  return u64(send(call.other, call.msg, call.capacity));
}

export class Model extends Outbox {
  constructor() {
    super(callSend);
  }

  isRefused(call: Call): bool {
    return call.args.capacity > MAX_PAYLOAD;
  }

  verify(packet: Packet, number: u32, _index: u32): void {
    if (packet.len != sizeOf(number)) {
      if (holds("header"))
        fail(
          `the header's len is ${packet.len}, for a payload of ${plural(sizeOf(number), "byte")}`,
          "header",
        );
    } else if (!packet.has(0, number, 0, packet.len) && holds("payload")) {
      fail(`message ${number} left with other bytes than its caller gave`, "payload");
    }
  }
}
