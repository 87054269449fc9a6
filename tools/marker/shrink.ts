// Shrinks a failed walk to the few items that are needed to reproduce the failure.
import type { Trial } from "./trial.js";

/** A move's number, modulo this, says which move it is. See guest/engine/user/moves.ts. */
const MAX_MOVES = 64;
/** Shrinking stops after this many machines, even if the walk could be shorter. */
const MAX_TRIES = 80;
/** The plan is one argument of QEMU's, whose length is limited. */
const MAX_ITEMS = 8000;

/** `failed` is a trial of all the walks. */
export async function shrink(
  failed: Trial,
  run: (plan: string[]) => Promise<Trial>,
): Promise<Trial> {
  let [best, items, tries] = [failed, [] as string[], 0];
  const stillFails = async (plan: string[]): Promise<boolean> => {
    if (plan.length > MAX_ITEMS || tries++ >= MAX_TRIES) return false;
    const trial = await run(["tell=1", ...plan]);
    if (!trial.passed) [best, items] = [trial, trial.all("item").map(([item = ""]) => item)];
    return !trial.passed;
  };

  // Have the items listed, with as few of the earlier walks as possible.
  const last = Number(failed.last("walk")?.[0] ?? 0);
  const walks = Array.from({ length: last + 1 }, (_, number) => `w${number}`);
  for (let count = 1; count < 4 * walks.length; count *= 4)
    if (await stillFails(walks.slice(-count))) break;
  // Remove whole walks from the start, and then ever shorter runs of items, but never the last.
  const starts = items.slice(0, -1).flatMap((item, at) => (item.startsWith("e") ? at + 1 : []));
  for (let back = 1; back <= starts.length; back *= 2)
    if (await stillFails(items.slice(starts.at(-back)))) break;
  for (let size = items.length >> 1; size > 0; size = Math.min(size, items.length) >> 1)
    for (let at = 0; at + 1 < items.length;)
      if (!(await stillFails(items.toSpliced(at, Math.min(size, items.length - 1 - at)))))
        at += size;
  // Replace each rare move with the exercise's first and plainest move, if that fails too.
  for (let at = 0; at < items.length && tries < MAX_TRIES; at++) {
    const number = Number(items[at]?.slice(1));
    if (items[at]?.startsWith("m") && best.all("item")[at]?.[1])
      await stillFails(items.with(at, `m${number - (number % MAX_MOVES)}`));
  }
  return best;
}
