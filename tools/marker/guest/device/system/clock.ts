// The primitive of `system` with which ../io/clock.ts makes time pass.
import { expireAlarms } from "nucleo/system/process/timer";

/** @primitive */
export function expireAlarmsUntil(time: u64): void {
  expireAlarms(time);
}
