// The `io` module: the drivers. It runs in ring 0 with interrupts on, and may block. Any number
// of processes can be inside it at once, each on its own kernel stack.
import { initConsole } from "./console";
import { initInput } from "./input";
import { initNetwork } from "./network";

/** The body of each of the kernel's processes. The first has none, and starts the drivers. */
export function run(body: (() => void) | null): void {
  if (body) return body();
  initNetwork();
  initConsole();
  initInput();
}

// Called by `system`, declared in kernel/system/io.ts.
export { describe, driverField, flush } from "./network";

// Primitives, listed in boot/primitives.h.
export { read, write } from "./console";
export { address, examine, receive, send, stage } from "./network";
