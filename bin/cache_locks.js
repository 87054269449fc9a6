// Locks that keep a cache entry from being evicted while it is in use.
//
// Each entry has a folder with one file for every process that uses it. Eviction starts by removing
// that folder, which the operating system refuses to do unless the folder is empty.
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const HOLDERS = ".holders";
const HOST = encodeURIComponent(os.hostname());
const SELF = `${process.pid} ${randomBytes(4).toString("hex")} ${HOST}`;
/**
 * We cannot check whether a process on another host or in another container is alive, so its lock
 * expires.
 */
const FOREIGN_HOLD_MS = 24 * 60 * 60 * 1000;

/** @type {Map<string, number>} */
const held = new Map();

/** @param {string} entry */
function unlock(entry) {
  held.delete(entry);
  try {
    fs.unlinkSync(path.join(entry, HOLDERS, SELF));
  } catch {
    // The entry was a draft, or the cache is read-only.
  }
}
process.once("exit", () => [...held.keys()].forEach(unlock));

/**
 * Locks an entry until `release` is called or this process ends. Returns false if there is no such
 * entry.
 * @param {string} entry
 */
export function hold(entry) {
  try {
    fs.writeFileSync(path.join(entry, HOLDERS, SELF), "");
    fs.utimesSync(entry, new Date(), new Date());
  } catch {
    // A read-only cache cannot be locked, but its entries can still be used.
    if (!fs.existsSync(path.join(entry, HOLDERS))) return false;
  }
  held.set(entry, (held.get(entry) ?? 0) + 1);
  return true;
}

/** @param {string} entry */
export function release(entry) {
  const count = held.get(entry) ?? 0;
  if (count > 1) held.set(entry, count - 1);
  else unlock(entry);
}

/**
 * Creates and locks a temporary folder, to be filled and then passed to `publish`.
 * @param {string} parent
 */
export function newDraft(parent) {
  fs.mkdirSync(parent, { recursive: true });
  const draft = fs.mkdtempSync(path.join(parent, "draft-"));
  fs.chmodSync(draft, 0o755);
  fs.mkdirSync(path.join(draft, HOLDERS));
  hold(draft);
  return draft;
}

/**
 * Renames a draft to its final name, unless another process has published that entry first. Either
 * way, the entry ends up locked.
 * @param {string} draft
 * @param {string} entry
 */
export function publish(draft, entry) {
  while (!hold(entry)) {
    try {
      fs.renameSync(draft, entry);
    } catch (error) {
      if (!fs.existsSync(draft) || !fs.existsSync(entry)) throw error;
      // The existing folder is either another process's entry, or the remains of an interrupted
      // eviction.
      if (!fs.existsSync(path.join(entry, HOLDERS))) discard(entry);
    }
  }
  held.delete(draft);
  fs.rmSync(draft, { recursive: true, force: true });
}

/** @param {string} file */
function isAbandoned(file) {
  const [pid, , host] = path.basename(file).split(" ");
  if (host !== HOST) return Date.now() - fs.statSync(file).mtimeMs > FOREIGN_HOLD_MS;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return /** @type {NodeJS.ErrnoException} */ (error).code !== "EPERM";
  }
}

/**
 * Deletes an entry. It is renamed first, so that no process sees it half deleted.
 * @param {string} entry
 */
function discard(entry) {
  const doomed = path.join(path.dirname(entry), `evicted-${randomBytes(8).toString("hex")}`);
  fs.renameSync(entry, doomed);
  fs.rmSync(doomed, { recursive: true, force: true });
}

/**
 * Removes an entry. Returns false if it is in use, or if we lack permission.
 * @param {string} entry
 */
export function evict(entry) {
  const holders = path.join(entry, HOLDERS);
  try {
    if (fs.existsSync(holders)) {
      const files = fs.readdirSync(holders).map((name) => path.join(holders, name));
      for (const file of files.filter(isAbandoned)) fs.unlinkSync(file);
      fs.rmdirSync(holders);
    }
    discard(entry);
    return true;
  } catch {
    return false;
  }
}
