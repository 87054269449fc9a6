// `nucleo clean`: empties the cache.
import { evict } from "../../bin/cache_locks.js";
import { treesFolder, trimTrees } from "../qemu/trees.js";
import { entriesOf, sizeOf, totalOf, trimCache } from "../support/eviction.js";
import { inCache } from "../support/paths.js";

const inMiB = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(1)} MiB`;

const removeBinaries = (): number => totalOf(entriesOf("qemu").filter(({ path }) => evict(path)));

export async function clean({ all }: { all?: boolean }): Promise<number> {
  const freed = trimCache(0) + (all ? removeBinaries() : 0) + (await trimTrees(all ? 0 : 1));
  console.log(`freed ${inMiB(freed)} in ${inCache()}`);
  const qemu = totalOf(entriesOf("qemu")) + sizeOf(treesFolder());
  if (!all && qemu > 0)
    console.log(`kept QEMU, ${inMiB(qemu)} that take minutes to build; --all removes it too`);
  return 0;
}
