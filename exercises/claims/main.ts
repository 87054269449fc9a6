// Three workers each claim a message, and the last to claim is the first to take its own.
//
//   ./nucleo run main.ts --driver . --messages messages.jsonl
import { activate, sleep } from "nucleo";
import { receive, waitnet } from "nucleo/exercise";

const HEADER_SIZE = 8;

function worker(number: u32): void {
  const message = new ArrayBuffer(<i32>waitnet());
  assert(message.byteLength >= HEADER_SIZE, "waitnet returned less than a header");
  sleep(400 - 100 * number);
  receive(changetype<usize>(message), message.byteLength);
  console.log(`worker ${number}: ${String.UTF8.decode(message.slice(HEADER_SIZE))}`);
}

export function main(): void {
  for (let number: u32 = 1; number <= 3; number++) activate(worker, number, 10);
}
