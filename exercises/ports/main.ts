// One process listens on port 1 and another on port 2, until each is told "bye". Nobody reads port 3.
//
//   ./nucleo run main.ts --driver . --messages messages.jsonl
import { activate } from "nucleo";
import { receive } from "nucleo/exercise";

const buffer = memory.data(100);
const len = memory.data(8, 8);

function listen(port: u32): void {
  for (let text = ""; text != "bye"; console.log(`port ${port}: ${text}`)) {
    store<u64>(len, 100);
    assert(receive(port, buffer, len), "receive returned false");
    text = String.UTF8.decodeUnsafe(buffer, <usize>load<u64>(len));
  }
}

export function main(): void {
  activate(listen, 1, 20);
  activate(listen, 2, 10);
}
