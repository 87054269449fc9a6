// Applies our patches to AssemblyScript's standard library as each file is read. Each diff in
// patches/ fixes one thing, and starts with the reason.
import fs from "node:fs";
import { type StructuredPatch, applyPatch, diffLines, parsePatch } from "diff";
import { filesUnder, inPackage } from "../../../support/paths.js";

/** Library files that are replaced completely by one of ours. */
const REPLACED: Record<string, string> = { "util/sort": "nucleo/user/standard/sort" };

const PATCHES = filesUnder(inPackage("tools/pipeline/1_wasm/library/patches")).flatMap((source) =>
  parsePatch(fs.readFileSync(source, "utf8")).map((diff) => ({ source, diff })),
);

export interface Patched {
  text: string;
  /** Maps a line of the patched text to its line in the file on disk, for backtraces. */
  lineOnDisk?: (line: number) => number;
}

function apply(text: string, { source, diff }: { source: string; diff: StructuredPatch }): string {
  const result = applyPatch(text, diff);
  if (result === false) throw new Error(`${source} does not apply to ${diff.oldFileName}`);
  return result;
}

function linesOnDisk(original: string, text: string): number[] {
  const lines = [0];
  let line = 1;
  for (const { count, added, removed } of diffLines(original, text)) {
    for (let left = count; left > 0; left--) {
      if (!removed) lines.push(added ? Math.max(line - 1, 1) : line);
      if (!added) line++;
    }
  }
  return lines;
}

const known = new Map<string, Patched>();

/** The patched text of a library file, given a name such as "util/string". */
export function patched(name: string, file: string): Patched {
  if (Object.hasOwn(REPLACED, name)) return { text: `export * from "${REPLACED[name]}";` };
  if (!known.has(name)) {
    const original = fs.readFileSync(file, "utf8");
    const text = PATCHES.filter(({ diff }) => diff.oldFileName === `a/${name}.ts`).reduce(
      apply,
      original,
    );
    let lines: number[] | undefined;
    const lineOnDisk = (line: number): number =>
      (lines ??= linesOnDisk(original, text))[line] ?? line;
    known.set(name, text === original ? { text } : { text, lineOnDisk });
  }
  return known.get(name) as Patched;
}

/** Throws unless every patch applies, including those to files that no build has read. */
export function checkPatches(folder: string): void {
  const names = PATCHES.map(({ diff }) => diff.oldFileName?.slice(2, -3) ?? "");
  for (const name of [...names, ...Object.keys(REPLACED)]) {
    fs.accessSync(`${folder}/${name}.ts`);
    patched(name, `${folder}/${name}.ts`);
  }
}
