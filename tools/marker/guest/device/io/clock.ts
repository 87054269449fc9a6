// The clock of a driver on a TypeScript device. It advances only when a check says so, and so a check
// knows exactly when each time limit runs out.
import { NEVER, TICK, Time } from "nucleo/io/api/services";
import { primitive_expireAlarmsUntil } from "./system";

/** Deadlines go to the kernel with this added, so that its own clock never reaches them. */
const FAR: Time = (<Time>1) << 62;
let time: Time = TICK;

/** Each reading is later than the one before, as on a real clock. */
export function now(): Time {
  return ++time;
}

export function kernelDeadline(deadline: Time): Time {
  return deadline <= time ? 0 : deadline >= FAR ? NEVER : FAR + deadline;
}

/** Interrupts must be off. */
export function passTime(ticks: u32): void {
  time += TICK * ticks;
  primitive_expireAlarmsUntil(FAR + time);
}
