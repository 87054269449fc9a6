// Does what each message says, and echoes any other.
import { activate, receiveMessage, sendMessage, sendText, sleep } from "nucleo";

const BUSY_MS = 6000;

/** Is in the middle of a send, most likely, when `hog` wakes. */
function chatter(to: u32): void {
  const end = performance.now() + 100;
  while (performance.now() < end) sendText(to, "x".repeat(4000));
}

function hog(_: u32): void {
  sleep(50);
  // With few system calls, so that it is cheap to emulate.
  const end = performance.now() + BUSY_MS;
  while (performance.now() < end) for (let turn = 0; turn < 1000; turn++) Math.random();
}

export function main(): void {
  console.log("ready");
  let slowUntil: f64 = 0;
  while (true) {
    const message = receiveMessage();
    const text = message.payload.length < 20 ? message.text() : "";
    if (text == "print") {
      for (let line = 0; line < 1500; line++) console.log(".".repeat(60));
    } else if (text == "flood") {
      for (let count = 0; count < 600; count++) sendText(message.src, "x".repeat(1400));
    } else if (text == "hog") {
      activate(chatter, message.src, 1);
      activate(hog, 0, 2);
    } else if (text == "slow down") {
      slowUntil = performance.now() + BUSY_MS;
    } else if (text == "junk") {
      if (performance.now() < slowUntil) sleep(20);
    } else if (text == "time") {
      sendText(message.src, `time ${Date.now()} ${performance.now()}`);
    } else {
      sendMessage(message.src, message.payload);
    }
  }
}
