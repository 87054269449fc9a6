// Detects an answer that is a copy of a driver in this package, even with different names or
// layout.
import { withoutComments } from "../exercise/shape.js";

/**
 * The length of the token sequences to compare, and the fraction of the original's sequences that
 * must match.
 */
const RUN = 12;
const SHARE = 0.95;

const tokensOf = (source: string): string[] =>
  withoutComments(source)
    .replace(/\bimport\b[^]*?["'][^"']*["']/g, "")
    .replace(/,\s*(["'`]).*?\1/g, "")
    .match(/[\w$]+|[^\s;{},]/g) ?? [];

/**
 * All token sequences of length RUN. Each identifier is replaced by its first position, so renaming
 * has no effect.
 */
function runsOf(source: string): Set<string> {
  const tokens = tokensOf(source);
  const shapeOf = (run: string[]): string =>
    run.map((token) => (/^[a-z_$]/i.test(token) ? `w${run.indexOf(token)}` : token)).join(" ");
  return new Set(
    tokens.slice(RUN - 1).map((_, start) => shapeOf(tokens.slice(start, start + RUN))),
  );
}

/** Code that is also in the skeleton is ignored, because every student has it. */
export function isCopy(answer: string, original: string, skeleton: string): boolean {
  const [given, found] = [runsOf(skeleton), runsOf(answer)];
  const own = [...runsOf(original)].filter((run) => !given.has(run));
  return own.length > 0 && own.filter((run) => found.has(run)).length >= SHARE * own.length;
}

export const isUntouched = (answer: string, skeleton: string): boolean =>
  tokensOf(answer).join() === tokensOf(skeleton).join();
