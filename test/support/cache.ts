// Caches for tests that need one without QEMU, or with a QEMU of their own.
import fs from "node:fs";
import path from "node:path";
import { ceQemu } from "../../tools/qemu/build.js";
import { inCache } from "../../tools/support/paths.js";
import { scratch } from "./guest.js";

/**
 * A new cache that has no QEMU. It shares the real cache's kernels and programs, to save compiling
 * them, so do not run `nucleo clean` on it.
 */
export function cacheWithoutQemu() {
  const cache = scratch();
  for (const kind of ["tools", "objects", "kernels", "programs", "imports", "images"]) {
    fs.mkdirSync(inCache(kind), { recursive: true });
    fs.symlinkSync(inCache(kind), path.join(cache, kind));
  }
  return cache;
}

/** Copies an entry of the real cache, given its folder, to another cache. No process holds the copy. */
export function copyEntry(entry: string, cache: string) {
  fs.cpSync(entry, path.join(cache, path.relative(inCache(), entry)), {
    recursive: true,
    filter: (file) => path.basename(path.dirname(file)) !== ".holders",
  });
}

export async function copyQemu(cache: string) {
  copyEntry(path.dirname(await ceQemu()), cache);
}
