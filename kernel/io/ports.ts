// The ce driver's way to its registers, where a trace can watch.
import * as cpu from "../abi/cpu";
import { traceDriverFields } from "./system";

/** Reads a 4-byte register. Whatever the card wrote to memory before is visible afterwards. */
export function inl(port: u16): u32 {
  beforeAccess();
  return cpu.inl(port);
}

/** Writes a 4-byte register. Whatever the driver wrote to memory before is visible to the card. */
export function outl(port: u16, value: u32): void {
  beforeAccess();
  cpu.outl(port, value);
}

function beforeAccess(): void {
  if (!TRACE) return;
  cpu.disableInterrupts();
  traceDriverFields();
  cpu.enableInterrupts();
}
