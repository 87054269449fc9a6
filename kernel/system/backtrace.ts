// Walks frame pointers and logs code addresses. The tools turn them into functions and lines.
import { log } from "./log";
import { VirtualAddress, peek64, primitiveExit } from "./machine";
import { isMapped } from "./paging";
import { Process } from "./process";

const MAX_FRAMES: u32 = 24;

export function logBacktrace(process: Process, innermost: VirtualAddress): void {
  let frame = innermost;
  for (let depth: u32 = 0; frame % 8 == 0 && isMapped(frame) && isMapped(frame + 8); depth++) {
    if (depth == MAX_FRAMES) return log("    ...");
    let address = peek64(frame + 8);
    // To stay fast, a primitive's entry makes no frame: it leaves the address on top of the stack.
    if (address == primitiveExit()) address = peek64(process.kernelStackTop - 16);
    if (address == 0) return;
    // A return address is one past the call that it stands for.
    log("    at %x", address - 1);
    frame = peek64(frame);
  }
}
