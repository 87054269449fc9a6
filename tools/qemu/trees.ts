// Manages the folders in which QEMU is compiled. QEMU's build rejects paths with spaces and other
// special characters, so if the cache has such a path, the build trees go in a private folder
// elsewhere.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { evict } from "../../bin/cache_locks.js";
import { hash } from "../support/cache.js";
import { UserError } from "../support/errors.js";
import { OUR_NAMES, sizeOf } from "../support/eviction.js";
import { exclusively } from "../support/lock.js";
import { inCache, isPlain, plainFolderAmong } from "../support/paths.js";

export function treesFolder(): string {
  fs.mkdirSync(inCache(), { recursive: true });
  const cache = fs.realpathSync(inCache());
  if (isPlain(cache)) return path.join(cache, "qemu-trees");
  const parent = plainFolderAmong("/var/tmp", os.tmpdir(), "/tmp");
  return path.join(parent, `nucleo-qemu-${process.getuid?.()}-${hash(cache)}`);
}

/**
 * Creates the folder. Outside the cache its name is predictable, and we run code from it, so check
 * that we own it.
 */
export function claimTreesFolder(): void {
  const folder = treesFolder();
  const isOutside = path.basename(folder) !== "qemu-trees";
  fs.mkdirSync(folder, { recursive: true, mode: isOutside ? 0o700 : 0o777 });
  const stats = fs.lstatSync(folder);
  if (isOutside && (!stats.isDirectory() || stats.uid !== process.getuid?.()))
    throw new UserError(`QEMU is compiled in ${folder}, which somebody else has made: remove it`);
}

/** Runs `work` while holding the lock on the named tree. */
export const whileBuilding = <T>(tree: string, work: () => Promise<T>): Promise<T> =>
  exclusively(`qemu-${tree}`, "building QEMU", work);

/** Removes all but the `kept` most recently used trees, and returns the bytes freed. */
export async function trimTrees(kept: number): Promise<number> {
  const folder = treesFolder();
  const used = (tree: string): number => fs.statSync(tree, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const trees = (fs.existsSync(folder) ? fs.readdirSync(folder) : [])
    .filter((name) => OUR_NAMES.test(name))
    .map((name) => path.join(folder, name))
    .sort((a, b) => used(b) - used(a));
  let freed = 0;
  for (const tree of trees.slice(kept)) {
    await whileBuilding(path.basename(tree), async () => {
      const size = sizeOf(tree);
      if (evict(tree)) freed += size;
    });
  }
  return freed;
}
