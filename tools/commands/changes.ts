// Waits for a file to be saved. It compares contents and never reads the time, because a file's
// timestamps are too coarse to tell whether it was saved just before a build read it, or just after.
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { hash } from "../support/cache.js";
import { MAX_SOURCE_BYTES } from "../support/text.js";

const POLL_MS = 25;

/** The hash of each file's contents, by its path. */
export type Snapshot = Record<string, string>;

/** Files are found by path each time, because many editors save by replacing the file. */
function inspect(file: string): { contents: string; metadata: string } {
  try {
    const stats = fs.statSync(file, { bigint: true });
    const metadata = `${stats.ino} ${stats.size} ${stats.ctimeNs}`;
    // A pipe must not be read, and a huge messages file would take too long.
    const isReadable = stats.isFile() && stats.size <= MAX_SOURCE_BYTES;
    return { contents: isReadable ? hash(fs.readFileSync(file)) : metadata, metadata };
  } catch {
    return { contents: "missing", metadata: "missing" };
  }
}

/** Call this before the files are read, so that no later save can be missed. */
export const snapshotOf = (files: string[]): Snapshot =>
  Object.fromEntries(files.map((file) => [file, inspect(file).contents]));

/** Resolves once a file differs from the snapshot, which may be at once, or is saved again unchanged. */
export async function changeSince(snapshot: Snapshot): Promise<void> {
  const watched = Object.entries(snapshot).map(([file, contents]) => ({
    file,
    contents,
    metadata: inspect(file).metadata,
  }));
  const hasChanged = ({ file, contents, metadata }: (typeof watched)[number]): boolean => {
    const now = inspect(file);
    return now.contents !== contents || now.metadata !== metadata;
  };
  while (!watched.some(hasChanged)) await sleep(POLL_MS);
}
