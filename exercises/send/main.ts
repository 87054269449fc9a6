// Sends 20 messages to everybody, which is more than the ring holds. To see them leave:
//
//   ./nucleo run main.ts --driver . --pcap sent.pcap
import { BROADCAST } from "nucleo";
import { send } from "nucleo/exercise";

export function main(): void {
  for (let number = 1; number <= 20; number++) {
    const text = String.UTF8.encode(`message ${number}`);
    const queued = send(BROADCAST, changetype<usize>(text), text.byteLength);
    console.log(`message ${number}: ${queued ? "queued" : "refused"}`);
  }
}
