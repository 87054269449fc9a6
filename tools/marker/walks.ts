// Handles a failed walk (a random sequence of moves): shortens it, and chooses the requirement that
// loses points.
import { type Play, type Trial, linesOf } from "./trial.js";

export const ALL_WALKS = ["a1"];
const TELL = "t0";
/** The ends of a walk: see Item in guest/user/moves.ts. */
const isEnd = (item: string): boolean => item.startsWith("e");
/** The low bits of a move's number say which it is. */
const MAX_MOVES = 64;
/** Shortening stops after so many machines, and the story is then longer than it need be. */
const MAX_TRIES = 80;
/** A script is an argument of QEMU's, which has a limit. */
const MAX_ITEMS = 8000;

type Run = (play: Play) => Promise<Trial>;

const itemsOf = ({ story }: Trial): string[] =>
  linesOf(story, "item").map((line) => line.split(" ")[0] ?? "");

/** The failure again, told; from as late a walk as it will do for. */
async function retold(failed: Trial, run: Run): Promise<Trial> {
  const last = Number(linesOf(failed.story, "walk").at(-1) ?? 0);
  for (let count = 1; ; count = Math.min(4 * count, last + 1)) {
    const walks = Array.from({ length: count }, (_, index) => `w${last - count + 1 + index}`);
    const trial = await run([TELL, ...walks]);
    if (!trial.passed) return trial;
    if (count > last) return failed;
  }
}

/** Leaves out all that it can: first whole walks from the start, then ever smaller stretches. */
async function shortened(told: Trial, run: Run): Promise<Trial> {
  let [best, items, tries] = [told, itemsOf(told), 0];
  const stillFails = async (fewer: string[]): Promise<boolean> => {
    if (fewer.length > MAX_ITEMS || tries++ >= MAX_TRIES) return false;
    const trial = await run([TELL, ...fewer]);
    if (!trial.passed) [best, items] = [trial, itemsOf(trial)];
    return !trial.passed;
  };

  const starts = items.flatMap((item, at) => (isEnd(item) && at + 1 < items.length ? at + 1 : []));
  for (let back = 1; back <= starts.length; back *= 2)
    if (await stillFails(items.slice(starts.at(-back)))) break;
  for (let size = items.length >> 1; size > 0; size = Math.min(size, items.length) >> 1) {
    // The last item is the one that failed.
    for (let at = 0; at + 1 < items.length;)
      if (!(await stillFails(items.toSpliced(at, Math.min(size, items.length - 1 - at)))))
        at += size;
  }
  // A rare move may have done no more than the first, and plainest, would.
  for (let at = 0; at < items.length; at++) {
    const number = Number(items[at]?.slice(1));
    if (items[at]?.startsWith("m") && linesOf(best.story, "item")[at]?.split(" ")[1])
      await stillFails(items.with(at, `m${number - (number % MAX_MOVES)}`));
  }
  return best;
}

export interface Finding {
  trial: Trial;
  /** The requirement of the rarest thing that the failure cannot do without, if it needs any such. */
  needs?: string;
}

/** `failed` is a trial of all the walks. */
export async function findingIn(failed: Trial, run: Run): Promise<Finding> {
  const trial = await shortened(await retold(failed, run), run);
  const needed = linesOf(trial.story, "item").flatMap((line) => line.split(" ")[1] || []);
  const needs = ["mutex", "anyTime"].find((name) => needed.includes(name)) ?? needed.at(-1);
  return { trial, needs };
}
