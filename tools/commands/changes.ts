// Waiting for a file to be saved.
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const POLL_MS = 25;

/** By name rather than by inode, since many editors save by replacing the file. */
export async function changeIn(files: string[], since: number): Promise<void> {
  const version = (file: string): number | undefined =>
    fs.statSync(file, { throwIfNoEntry: false })?.ctimeMs;
  // An edit made while we were compiling counts too.
  if (files.some((file) => (version(file) ?? 0) > since && (version(file) ?? 0) <= Date.now()))
    return;
  const before = files.map(version).join();
  while (files.map(version).join() === before) await sleep(POLL_MS);
}
