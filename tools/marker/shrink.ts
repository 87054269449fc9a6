// Shrinks a failed walk to the few items that are needed to reproduce the failure.
import type { Trial } from "./trial.js";

/** The word of a plan that makes the guest describe each item. */
const DESCRIBE = "t";
/** A move's number, modulo this, says which move it is. See guest/engine/user/moves.ts. */
const MAX_MOVES = 64;
/** Shrinking stops after this many machines, even if the walk could be shorter. */
const MAX_TRIES = 80;
/** The plan is one argument of QEMU's, whose length is limited. */
const MAX_ITEMS = 8000;

type Run = (plan: string[]) => Promise<Trial>;

const itemsOf = (trial: Trial): string[] => trial.all("item").map(([item = ""]) => item);

/** Repeats the failure with its items listed, using as few of the earlier walks as possible. */
async function described(failed: Trial, run: Run): Promise<Trial> {
  const last = Number(failed.last("walk")?.[0] ?? 0);
  for (let count = 1; ; count = Math.min(4 * count, last + 1)) {
    const walks = Array.from({ length: count }, (_, index) => `w${last - count + 1 + index}`);
    const trial = await run([DESCRIBE, ...walks]);
    if (!trial.passed) return trial;
    if (count > last) return failed;
  }
}

/** `failed` is a trial of all the walks. */
export async function shrink(failed: Trial, run: Run): Promise<Trial> {
  let best = await described(failed, run);
  let [items, tries] = [itemsOf(best), 0];
  const stillFails = async (fewer: string[]): Promise<boolean> => {
    if (fewer.length > MAX_ITEMS || tries++ >= MAX_TRIES) return false;
    const trial = await run([DESCRIBE, ...fewer]);
    if (!trial.passed) [best, items] = [trial, itemsOf(trial)];
    return !trial.passed;
  };

  // Remove whole walks from the start, and then ever shorter runs of items, but never the last.
  const starts = items.slice(0, -1).flatMap((item, at) => (item.startsWith("e") ? at + 1 : []));
  for (let back = 1; back <= starts.length; back *= 2)
    if (await stillFails(items.slice(starts.at(-back)))) break;
  for (let size = items.length >> 1; size > 0; size = Math.min(size, items.length) >> 1)
    for (let at = 0; at + 1 < items.length;)
      if (!(await stillFails(items.toSpliced(at, Math.min(size, items.length - 1 - at)))))
        at += size;
  // Replace each rare move with the exercise's first and plainest move, if that fails too.
  for (let at = 0; at < items.length; at++) {
    const number = Number(items[at]?.slice(1));
    if (items[at]?.startsWith("m") && best.all("item")[at]?.[1])
      await stillFails(items.with(at, `m${number - (number % MAX_MOVES)}`));
  }
  return best;
}
