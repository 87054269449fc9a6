// Asks how long each message is, makes just enough room for it, and takes it; until one says "bye".
//
//   ./nucleo run main.ts --driver . --messages messages.jsonl
import { receive, waitnet } from "nucleo/exercise";

const HEADER_SIZE = 8;

export function main(): void {
  for (let text = ""; text != "bye";) {
    const message = new ArrayBuffer(<i32>waitnet());
    assert(message.byteLength >= HEADER_SIZE, "waitnet returned less than a header");
    receive(changetype<usize>(message), message.byteLength);
    text = String.UTF8.decode(message.slice(HEADER_SIZE));
    const sender = load<u32>(changetype<usize>(message));
    console.log(`${message.byteLength} bytes from ${sender}: ${text.slice(0, 40)}`);
  }
}
