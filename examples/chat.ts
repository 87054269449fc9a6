// Broadcasts each line that you type, and prints what the others say. "/quit" leaves.
//
//   nucleo lab examples/chat.ts examples/chat.ts examples/chat.ts
//
// In a lab, start a line with "2:" to type on machine 2.
import { BROADCAST, activate, address, readLine, receiveMessage, sendText, shutdown } from "nucleo";

/** `readLine` and `receiveMessage` both block, so each gets a process. */
function listen(_: u32): void {
  while (true) {
    const message = receiveMessage();
    console.log(`<${message.src}> ${message.text()}`);
  }
}

export function main(): void {
  console.log(`you are ${address()}; type a line, or /quit`);
  activate(listen, 0, 1023);
  for (let line = readLine(); line != "/quit"; line = readLine()) {
    if (!sendText(BROADCAST, line)) console.log("that line is too long for one message");
  }
  sendText(BROADCAST, "has left");
  shutdown(0);
}
