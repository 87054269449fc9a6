// A lock between `nucleo` processes, for work that must not run twice at once, such as building
// QEMU.
import fs from "node:fs";
import { inCache } from "./paths.js";
import { note } from "./progress.js";

/**
 * Runs `work` while holding the named lock. If the holder dies, the lock expires within seconds.
 */
export async function exclusively<T>(
  name: string,
  task: string,
  work: () => Promise<T>,
): Promise<T> {
  const { lock } = (await import("proper-lockfile")).default;
  fs.mkdirSync(inCache("locks"), { recursive: true });
  const file = inCache("locks", name);
  const options = { realpath: false, stale: 15_000, update: 2000 };
  const release = await lock(file, options).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ELOCKED") throw error;
    note(`waiting for another run that is ${task}`);
    return lock(file, { ...options, retries: { retries: 7200, factor: 1, minTimeout: 500 } });
  });
  try {
    return await work();
  } finally {
    await release();
  }
}
