// The primitives that give the caller memory.
import { WASM_PAGE_SIZE } from "../../abi/layout";
import { growTo, takeShared } from "../memory/process_space";
import { current } from "./scheduler";

/** Implements wasm's `memory.grow`. `pages` is the new total size. @primitive */
export function growMemory(pages: u32): bool {
  current.outOfMemory = !growTo(current, <u64>pages * WASM_PAGE_SIZE);
  return !current.outOfMemory;
}

/** @primitive */
export function shared(size: u32): u32 {
  return takeShared(current, size);
}
