// Three processes each send a long message to everybody. To see the packets leave:
//
//   ./nucleo run main.ts --driver . --pcap sent.pcap
import { BROADCAST, activate } from "nucleo";
import { send } from "nucleo/exercise";

function sender(size: u32): void {
  const text = String.UTF8.encode("*".repeat(size));
  const queued = send(BROADCAST, changetype<usize>(text), size);
  console.log(`${size} bytes: ${queued ? "queued" : "refused"}`);
}

export function main(): void {
  for (let size: u32 = 100; size <= 300; size += 100) activate(sender, size, 10);
}
