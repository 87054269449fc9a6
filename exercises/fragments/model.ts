// What `send` must do, for the checks to judge it by.
import { send } from "nucleo/exercise";
import { Arguments, Outbox, Packet, fail, holds, plural, sizeOf } from "nucleo/marker";

export const DATA: u32 = 48;

function callSend(call: Arguments): u64 {
  return u64(send(call.other, call.msg, call.capacity));
}

export class Model extends Outbox {
  constructor() {
    super(callSend);
    this.waits = true;
    this.edges = [0, 1, DATA, DATA + 1, 2 * DATA, 3 * DATA - 1, 4 * DATA, 200, 6 * DATA, 7 * DATA];
  }

  packetsIn(number: u32): u32 {
    return max<u32>((sizeOf(number) + DATA - 1) / DATA, 1);
  }

  verify(packet: Packet, number: u32, index: u32): void {
    const part = min(sizeOf(number) - index * DATA, DATA);
    const which = index + 1;
    if (packet.len != 4 + part) {
      // Only a message that is cut shows whether it is cut rightly.
      const broken = this.packetsIn(number) > 1 ? "payload" : "header";
      if (holds(broken))
        fail(
          `packet ${which} of a message of ${plural(sizeOf(number), "byte")} has len ${packet.len}, and should have ${4 + part}`,
          broken,
        );
      return;
    }
    const sequence = load<u32>(changetype<usize>(packet.payload));
    if (sequence != index && holds("payload"))
      fail(`packet ${which} of a message has the sequence number ${sequence}`, "payload");
    if (!packet.has(4, number, index * DATA, part) && holds("payload"))
      fail(`packet ${which} of message ${number} has other bytes than its caller gave`, "payload");
  }
}
