// Reports a mistake that shows in the state of the machine. A mistake never fails a check, because
// an unusual driver may be right all the same. It explains the failure if one follows.
import { disableInterrupts, enableInterrupts } from "nucleo/abi/cpu";
import { IO_MEMORY_SIZE, USER_DATA_START } from "nucleo/abi/layout";
import { ioFrames } from "nucleo/io/api/bus";
import { Place } from "../protocol";
import { primitive_logMistake, primitive_rememberPlace } from "./system";

/** After `init`, only the first mistake is reported, because later ones are usually its effects. */
let left: u32 = 4;

/** False once a run has gone on for long. Looking for mistakes would then only slow it down. */
export let isWatching = true;

export function stopWatching(): void {
  isWatching = false;
  left = 0;
}

export function endSetup(): void {
  left = u32(left == 4);
}

/** Interrupts must be off. `role` is "" if the mistake does not point to one requirement. */
export function mistake(role: string, place: Place, text: string, a: u32 = 0, b: u32 = 0): void {
  if (left == 0) return;
  left--;
  if (place == Place.Here) primitive_rememberPlace(place);
  primitive_logMistake(role, place, text, a, b);
}

/** The same, for code that runs with interrupts on. */
export function mistakeAt(role: string, place: Place, text: string, a: u32 = 0, b: u32 = 0): void {
  disableInterrupts();
  mistake(role, place, text, a, b);
  enableInterrupts();
}

export function isDriverMemory(physical: u32, size: u32): bool {
  const offset = physical - ioFrames();
  return offset >= USER_DATA_START && offset <= IO_MEMORY_SIZE - size;
}

export function remember(place: Place): void {
  disableInterrupts();
  primitive_rememberPlace(place);
  enableInterrupts();
}
