// Sends every message back to where it came from, until one says "bye".
//
//   ./nucleo lab examples/ping.ts examples/echo.ts
import { receiveMessage, sendMessage } from "nucleo";

export function main(): void {
  let echoed = 0;
  while (true) {
    const message = receiveMessage();
    if (message.text().trim() == "bye") break; // `nc` sends the end of the line too
    sendMessage(message.src, message.payload);
    echoed++;
  }
  console.log(`echoed ${echoed} messages`);
}
