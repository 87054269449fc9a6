// Logs a backtrace by following frame pointers. A disk image has a table of function names and
// lines. Otherwise the log has plain addresses, which the harness translates.
import { LogEvent } from "../../abi/host";
import { emitEvent, log } from "../hardware/log";
import { VirtualAddress, peek64, primitiveExit } from "../hardware/machine";
import { isMapped } from "../memory/paging";
import { hasLineTable, logSourceLines } from "./line_table";
import { Process } from "../process/process";

const MAX_FRAMES: u32 = 24;

function logAddress(address: VirtualAddress): void {
  emitEvent(LogEvent.Frame, address);
  log("    at %x", address);
}

/** With `skipLibrary`, the backtrace starts at the first frame in the user's own code. */
export function logBacktrace(
  process: Process,
  innermost: VirtualAddress,
  skipLibrary: bool = false,
): void {
  let frame = innermost;
  let previous: VirtualAddress = 0;
  for (let depth: u32 = 0; frame % 8 == 0 && isMapped(frame) && isMapped(frame + 8); depth++) {
    if (depth == MAX_FRAMES) return log("    ...");
    let address = peek64(frame + 8);
    // For speed, the system call entry makes no frame. It leaves the return address at the top of
    // the kernel stack.
    if (address == primitiveExit()) address = peek64(process.kernelStackTop - 16);
    if (address == 0) return;
    // Subtract 1, because a return address points just past the call instruction.
    if (!hasLineTable()) logAddress(address - 1);
    // Show a recursive call only once, or it would push the cause off the screen.
    else if (address != previous) skipLibrary = logSourceLines(address - 1, skipLibrary);
    previous = address;
    frame = peek64(frame);
  }
}
