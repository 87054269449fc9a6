import { activate, delay, receiveMessage, semInit, semSignal, semWait } from "nucleo";

function double(value: i32): i32 {
  const twice = value * 2;
  return twice;
}

function waiter(semaphore: u32): void {
  semWait(semaphore);
}

export function main(): void {
  const semaphore = semInit(0);
  activate(waiter, semaphore, 7);
  console.log(double(21).toString());
  delay(2);
  receiveMessage();
  semSignal(semaphore);
}
