import { activate, delay, semInit, semWait } from "nucleo";

const fork = semInit(1);
const knife = semInit(1);

function guest(_: u32): void {
  semWait(knife);
  delay(2);
  semWait(fork); // the guest is stuck here
}

export function main(): void {
  activate(guest, 0, 10);
  semWait(fork);
  delay(1);
  console.log("hungry");
  semWait(knife);
}
