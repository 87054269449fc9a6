// The program of a trial boot. It needs ring 3, the timer, the card's DMA and its interrupt.
import { receiveMessage, sendText, sleep } from "nucleo";

export function main(): void {
  sleep(1);
  const message = receiveMessage();
  sendText(message.src, message.text());
}
