// The program for a test boot. It exercises ring 3, the timer, and the card's DMA and interrupt.
import { receiveMessage, sendText, sleep } from "nucleo";

export function main(): void {
  sleep(1);
  const message = receiveMessage();
  sendText(message.src, message.text());
}
