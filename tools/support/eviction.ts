// Keeps the cache within its size limit, by evicting the least recently used entries.
import fs from "node:fs";
import path from "node:path";
import { HOLDERS, evict } from "../../bin/cache_locks.js";
import { UserError } from "./errors.js";
import { inCache } from "./paths.js";

const DEFAULT_LIMIT_MIB = 512;
/**
 * Only these folders are ever emptied, because the cache's folder may hold the user's own files
 * too.
 */
const KINDS = ["tools", "objects", "kernels", "programs", "imports", "images", "bench", "linux"];
export const OUR_NAMES = /^([\da-f]{20}|draft-|evicted-|debian-kernel$)/;
const SLACK = 1 / 32;
const SIZE_FILE = ".size";
/** A draft is locked just after it is created, so a new one is left alone for this long. */
const NEW_DRAFT_MS = 60_000;
/**
 * Each edit of the card makes a new QEMU binary. This many of the latest are kept, whatever the
 * limit.
 */
const KEPT_QEMUS = 4;

export interface Entry {
  path: string;
  bytes: number;
  used: number;
}

export function cacheLimit(): number {
  const text = process.env.NUCLEO_CACHE_MIB || String(DEFAULT_LIMIT_MIB);
  if (/^\d+$/.test(text)) return Number(text) * 2 ** 20;
  throw new UserError(`NUCLEO_CACHE_MIB must be a whole number of MiB, not "${text}"`);
}

/**
 * Returns `otherwise` if the operation fails, as it does when another run has just removed the
 * file.
 */
function unlessGone<T>(look: () => T, otherwise: T): T {
  try {
    return look();
  } catch {
    return otherwise;
  }
}

export function sizeOf(file: string): number {
  return unlessGone(() => {
    const stats = fs.lstatSync(file);
    if (!stats.isDirectory()) return stats.size;
    return fs.readdirSync(file).reduce((sum, name) => sum + sizeOf(path.join(file, name)), 0);
  }, 0);
}

/** Stores an entry's size in it, so that later runs need not add up its files. */
export function recordSize(entry: string): number {
  const size = sizeOf(entry);
  fs.writeFileSync(path.join(entry, SIZE_FILE), String(size));
  return size;
}

/** The entries of these kinds, least recently used first. */
export function entriesOf(...kinds: string[]): Entry[] {
  const describe = (entry: string): Entry[] => {
    const used = fs.statSync(entry).mtimeMs;
    const isNewDraft = path.basename(entry).includes("draft-") && Date.now() - used < NEW_DRAFT_MS;
    if (isNewDraft && !fs.existsSync(path.join(entry, HOLDERS))) return [];
    const recorded = unlessGone(() => Number(fs.readFileSync(path.join(entry, SIZE_FILE))), 0);
    return [{ path: entry, used, bytes: recorded || sizeOf(entry) }];
  };
  return kinds
    .flatMap((kind) =>
      unlessGone(() => fs.readdirSync(inCache(kind)), [])
        .filter((name) => OUR_NAMES.test(name))
        .flatMap((name) => unlessGone(() => describe(inCache(kind, name)), [])),
    )
    .sort((a, b) => a.used - b.used);
}

export const totalOf = (entries: Entry[]): number =>
  entries.reduce((sum, { bytes }) => sum + bytes, 0);

/**
 * Evicts entries until at most `limit` bytes are left, or only locked entries. Returns the bytes
 * freed.
 */
export function trimCache(limit: number): number {
  const oldQemus = entriesOf("qemu").slice(0, -KEPT_QEMUS);
  const entries = [...oldQemus, ...entriesOf(...KINDS)];
  const excess = totalOf(entries) - limit;
  let freed = 0;
  for (const entry of entries) {
    if ((freed < excess || limit === 0) && evict(entry.path)) freed += entry.bytes;
  }
  return freed;
}

/**
 * Scanning every entry is slow, so each trim frees some spare room, and the next waits until that
 * is used up.
 */
export function makeRoomFor(bytes: number): void {
  const [ledger, limit] = [inCache("added"), cacheLimit()];
  const earlier = unlessGone(
    () => fs.readFileSync(ledger, "utf8").split(" ").map(Number),
    [Infinity],
  );
  if (earlier.reduce((sum, each) => sum + each, bytes) < limit * SLACK)
    return fs.appendFileSync(ledger, ` ${bytes}`);
  fs.writeFileSync(ledger, "0");
  trimCache(limit * (1 - SLACK));
}
