// The build cache. Each entry is a folder `KIND/KEY`, where the key is a hash of everything that
// determines its contents.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { hold, newDraft, publish, release } from "../../bin/cache_locks.js";
import { makeRoomFor, recordSize } from "./eviction.js";
import { filesUnder, inCache, inPackage } from "./paths.js";
import { inTurn } from "./in_turn.js";

export { release };

export function hash(...parts: (string | Uint8Array)[]): string {
  const digest = createHash("sha256");
  for (const part of parts) digest.update(`${part.length}:`).update(part);
  return digest.digest("hex").slice(0, 20);
}

/** A hash of the names and contents of files and folders of this package. */
export function hashPackageFiles(...names: string[]): string {
  const files = names.flatMap((name) => filesUnder(inPackage(name)));
  return hash(
    ...files.flatMap((file) => [path.relative(inPackage(), file), fs.readFileSync(file)]),
  );
}

/**
 * The folder of a cache entry, if it exists. The entry is locked until `release` is called or this
 * process ends.
 */
export function lookUp(kind: string, key: string): string | undefined {
  const folder = inCache(kind, key);
  return hold(folder) ? folder : undefined;
}

/**
 * Lets `fill` write a draft folder, then publishes it under the key that `fill` returns. An entry
 * appears complete or not at all, so an interrupted run leaves no bad entry, and two runs can race
 * safely.
 */
export async function store(
  kind: string,
  fill: (draft: string) => Promise<string>,
): Promise<string> {
  const draft = newDraft(inCache(kind));
  try {
    const folder = inCache(kind, await fill(draft));
    const size = recordSize(draft);
    publish(draft, folder);
    makeRoomFor(size);
    return folder;
  } finally {
    release(draft);
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

/** The folder of a cache entry. If it is missing, `fill` makes it, once however many tasks ask. */
export function cached(
  kind: string,
  key: string,
  fill: (draft: string) => Promise<void>,
): Promise<string> {
  const fillAndName = (draft: string): Promise<string> => fill(draft).then(() => key);
  return inTurn(`${kind}/${key}`, async () => lookUp(kind, key) ?? store(kind, fillAndName));
}
