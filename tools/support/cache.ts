import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { filesUnder, inCache, inPackage } from "./paths.js";

/** Entries of one kind that are kept however old; the rest go after a day unused. */
const KEPT_ENTRIES = 200;
const DAY_MS = 24 * 60 * 60 * 1000;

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

/** The folder of a cache entry, if it exists. Marks it as used. */
export function lookUp(kind: string, key: string): string | undefined {
  const folder = inCache(kind, key);
  if (!fs.existsSync(folder)) return undefined;
  try {
    fs.utimesSync(folder, new Date(), new Date());
  } catch {
    // A cache that is shared read-only is still good to read.
  }
  return folder;
}

/**
 * Fills a draft folder, then files it under the key that `fill` returns. An entry appears whole
 * or not at all, so an interrupted run leaves nothing to trust, and two runs can race safely.
 */
export async function store(
  kind: string,
  fill: (draft: string) => Promise<string>,
): Promise<string> {
  fs.mkdirSync(inCache(kind), { recursive: true });
  prune(kind);
  const draft = fs.mkdtempSync(inCache(kind, "draft-"));
  try {
    const folder = inCache(kind, await fill(draft));
    fs.chmodSync(draft, 0o755);
    try {
      fs.renameSync(draft, folder);
    } catch (error) {
      if (!fs.existsSync(folder)) throw error;
    }
    return folder;
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
}

/** The folder of a cache entry, which `fill` makes if it is missing. */
export async function cached(
  kind: string,
  key: string,
  fill: (draft: string) => Promise<void>,
): Promise<string> {
  return lookUp(kind, key) ?? store(kind, (draft) => fill(draft).then(() => key));
}

function prune(kind: string): void {
  fs.readdirSync(inCache(kind))
    .map((name) => inCache(kind, name))
    .map((folder) => ({
      folder,
      used: fs.statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? 0,
    }))
    .sort((a, b) => b.used - a.used)
    .filter(({ folder }, rank) => rank >= KEPT_ENTRIES || path.basename(folder).includes("draft-"))
    .filter(({ used }) => used > 0 && Date.now() - used > DAY_MS)
    .forEach(({ folder }) => fs.rmSync(folder, { recursive: true, force: true }));
}
