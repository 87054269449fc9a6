// Does what each message says, and echoes any other. A number typed on the serial port starts a timer.
import {
  activate,
  processId,
  readLine,
  receiveMessage,
  sendMessage,
  sendText,
  shared,
  sleep,
} from "nucleo";

/** How many messages the reader takes slowly before it speeds up again. */
const SLOW_MESSAGES = 250;
const isHogging = shared(1);

/** Is most likely in the middle of a send when `hog` wakes. */
function chatter(to: u32): void {
  while (load<bool>(isHogging)) sendText(to, "x".repeat(4000));
}

function hog(_: u32): void {
  sleep(50);
  console.log("hogging");
  // The system call makes the compiler read the flag again.
  while (load<bool>(isHogging)) processId();
}

function print(to: u32): void {
  for (let line = 0; line < 1500; line++) console.log(".".repeat(60));
  sendText(to, "printed");
}

function timer(_: u32): void {
  while (true) {
    const ms = u32.parse(readLine());
    sleep(ms);
    console.log(`${ms} ms have passed`);
  }
}

export function main(): void {
  activate(timer, 0, 1000);
  console.log("ready");
  let slowMessagesLeft = 0;
  while (true) {
    const message = receiveMessage();
    const words = (message.payload.length < 20 ? message.text() : "").split(" ");
    const command = words[0];
    if (command == "print") {
      print(message.src);
    } else if (command == "print&") {
      activate(print, message.src, 1000);
    } else if (command == "sleep") {
      sleep(u32.parse(words[1]));
      sendText(message.src, "slept");
    } else if (command == "flood") {
      for (let count = 0; count < 600; count++) sendText(message.src, "x".repeat(1400));
    } else if (command == "hog") {
      store<bool>(isHogging, true);
      activate(chatter, message.src, 1);
      activate(hog, 0, 2);
    } else if (command == "unhog") {
      store<bool>(isHogging, false);
    } else if (command == "slow") {
      slowMessagesLeft = SLOW_MESSAGES;
    } else if (command == "junk") {
      if (slowMessagesLeft == 0) continue;
      sleep(20);
      if (--slowMessagesLeft == 0) sendText(message.src, "caught up");
    } else if (command == "time") {
      sendText(message.src, `time ${Date.now()} ${performance.now()}`);
    } else {
      sendMessage(message.src, message.payload);
    }
  }
}
