// Broadcasts each line that you type, and prints what the others say. "/quit" or Ctrl-D leaves.
//
//   ./nucleo lab examples/chat.ts examples/chat.ts examples/chat.ts
//
// In a lab, start a line with "2:" to type on machine 2.
import {
  BROADCAST,
  activate,
  address,
  readLineOrNull,
  receiveMessage,
  sendText,
  shutdown,
} from "nucleo";

/** Reading a line and receiving both block, so each gets a process. */
function listen(_: u32): void {
  while (true) {
    const message = receiveMessage();
    console.log(`<${message.src}> ${message.text()}`);
  }
}

export function main(): void {
  console.log(`you are ${address()}; type a line, or /quit`);
  activate(listen, 0, 1023);
  for (let line = readLineOrNull(); line !== null && line != "/quit"; line = readLineOrNull()) {
    if (!sendText(BROADCAST, line)) console.log("that line is too long for one message");
  }
  sendText(BROADCAST, "has left");
  shutdown(0);
}
