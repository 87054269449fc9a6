// Our changes to AssemblyScript's standard library, made as each file is read. Each diff in
// patches/ has one reason, which it begins with.
import fs from "node:fs";
import { type StructuredPatch, applyPatch, diffLines, parsePatch } from "diff";
import { filesUnder, inPackage } from "../../../support/paths.js";

/** Files that one of ours stands in for, whole. */
const REPLACED: Record<string, string> = { "util/sort": "nucleo/user/standard/sort" };

const PATCHES = filesUnder(inPackage("tools/pipeline/1_wasm/library/patches")).flatMap((source) =>
  parsePatch(fs.readFileSync(source, "utf8")).map((diff) => ({ source, diff })),
);

export interface Patched {
  text: string;
  /** The line of the file on disk that a line of the text stands for, so that backtraces stay true. */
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

/** The library's file of this name, such as "util/string". */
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

/** Throws unless every change finds its file and its place, even in files that no build has read. */
export function checkPatches(folder: string): void {
  const names = PATCHES.map(({ diff }) => diff.oldFileName?.slice(2, -3) ?? "");
  for (const name of [...names, ...Object.keys(REPLACED)]) {
    fs.accessSync(`${folder}/${name}.ts`);
    patched(name, `${folder}/${name}.ts`);
  }
}
