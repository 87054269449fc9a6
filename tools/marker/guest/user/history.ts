// The latest calls, so that a failure can say which of them still holds a mutex.
import { MAX_PROCESSES, MAX_SEMAPHORES } from "nucleo/abi/limits";
import { KERNEL_SEMAPHORES, Request } from "../protocol";
import { examine } from "./primitives";

export class Past {
  process: u32 = 0;
  /** The epoch in which it began. */
  began: u32 = 0;
  name: string = "";
  /** Such as "returned false"; a string that needs no making. */
  ending: string = "";
}

const KEPT = 32;
const history = new Array<Past>();
let next = 0;

export function noteCall(process: u32, began: u32, name: string): Past {
  if (history.length < KEPT) history.push(new Past());
  const past = history[next];
  next = (next + 1) % KEPT;
  past.process = process;
  past.began = began;
  past.name = name;
  past.ending = "is itself blocked";
  return past;
}

function describe(process: u32, since: u32): string {
  if (process > MAX_PROCESSES)
    return process == MAX_PROCESSES + 1 ? "init" : "the interrupt process";
  let found = -1;
  for (let index = 0; index < history.length; index++) {
    const past = history[index];
    if (past.process != process || past.began > since) continue;
    if (found < 0 || past.began >= history[found].began) found = index;
  }
  if (found < 0) return `process ${process}, since an earlier call`;
  return `process ${process}, whose call of ${history[found].name} ${history[found].ending}`;
}

export function printHolders(): void {
  for (let index: u32 = 0; index < KERNEL_SEMAPHORES; index++) {
    const holder = examine(Request.Holder, index);
    const since = examine(Request.HeldSince, index);
    if (holder != 0) console.log(`held: ${MAX_SEMAPHORES + index} ${describe(holder, since)}`);
  }
}
