// Prints the messages that the card receives, until one says "bye".
//
//   ./nucleo run main.ts --driver . --messages messages.jsonl
import { address, receiveMessage } from "nucleo";

export function main(): void {
  console.log(`computer ${address()} is waiting for messages`);
  while (true) {
    const message = receiveMessage();
    console.log(`from ${message.src}: ${message.text()}`);
    if (message.text() == "bye") return;
  }
}
