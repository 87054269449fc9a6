// Prints the first 100 bytes of each message, until one says "bye".
//
//   ./nucleo run main.ts --driver . --messages messages.jsonl
import { receive } from "nucleo/exercise";

const ROOM: u64 = 100;
const src = memory.data(4, 4);
const buffer = memory.data(100);
const len = memory.data(8, 8);

export function main(): void {
  for (let text = ""; text != "bye";) {
    store<u64>(len, ROOM);
    const fitted = receive(src, buffer, len);
    assert(fitted || load<u64>(len) > ROOM, "receive returned false, for a message that fits");
    text = String.UTF8.decodeUnsafe(buffer, <usize>min(load<u64>(len), ROOM));
    console.log(`${load<u64>(len)} bytes from ${load<u32>(src)}: ${text}${fitted ? "" : "..."}`);
  }
}
