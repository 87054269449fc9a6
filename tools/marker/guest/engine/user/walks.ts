// Generates walks from an exercise's moves. A walk's number decides everything in it.
import { Role } from "../protocol";
import { Dice, draw } from "./dice";
import { holds, plan, record } from "./host";
import { Item, Kind, MAX_MOVES, Move, item, model, moves, play } from "./moves";
import { MAX_STEP, everyStep } from "./races";

/** A set has this many walks of each sort. Plain walks come first, because they are the simplest. */
const PLAIN: u32 = 48;
const DEVICE_RACES: u32 = 24;
const PREEMPTIONS: u32 = 54;
const FAILURES: u32 = 32;
const SET: u32 = PLAIN + DEVICE_RACES + PREEMPTIONS + FAILURES;
const PLAIN_LENGTH: u32 = 30;

const weights = new StaticArray<u32>(MAX_MOVES);

function moveItem(chosen: Move): u64 {
  return item(Item.Move, draw(1 << 20) * MAX_MOVES + moves.indexOf(chosen));
}

/** Draws this many moves, of the kinds up to `last`. */
function drawMoves(count: u32, last: Kind = Kind.Failure): u64[] {
  const items = new Array<u64>();
  let total: u32 = 0;
  for (let index = 0; index < moves.length; index++)
    if (moves[index].kind <= last) total += weights[index];
  for (; count > 0 && total > 0; count--) {
    let left = <i32>draw(total);
    let index = -1;
    while (left >= 0) if (moves[++index].kind <= last) left -= weights[index];
    items.push(moveItem(moves[index]));
  }
  return items;
}

/** The current race, and the index of the item that holds its step. */
let raceItems: u64[] = [];
let stepAt = 0;

function playRound(step: u32): bool {
  raceItems[stepAt] += step;
  const reached = play(raceItems);
  raceItems[stepAt] -= step;
  play([item(Item.End, u32(!reached))]);
  return reached;
}

/** Successive races take the pairs of moves in turn, so that each call meets every other. */
function race(turn: u32, preempts: bool): void {
  const calls = moves.filter((each: Move): bool => each.kind == Kind.Call);
  const acts = moves.filter((each: Move): bool => each.kind <= Kind.Card);
  const racers = preempts && turn % 6 != 0 ? calls : acts;
  const count: u32 = racers.length;
  if (count == 0) return;
  const fill = [item(Item.Fill, model!.levels[turn % model!.levels.length])];
  // The more moves an exercise has, the more of them need others to have come first.
  const before = fill.concat(drawMoves(draw(count + 1)));
  const first = moveItem(racers[turn % count]);
  const others = drawMoves(preempts ? draw(3) : 0, Kind.Card);
  if (preempts) others.unshift(moveItem(racers[(turn / count) % count]));
  const step = item(preempts ? Item.Preempt : Item.DeviceRace, draw(1 << 16) * MAX_STEP);
  stepAt = before.length;
  raceItems = [before, [step, first], others].flat();
  everyStep(playRound, 48);
}

/** Makes one rare move at each level, while callers sleep, and also while one is preempted. */
function rareMoveWhileWaiting(turn: u32, mayPreempt: bool): void {
  const rare = moves.filter((each: Move): bool => each.requirement != "" && each.kind > Kind.Card);
  for (let round = 0; turn < 4 * <u32>rare.length && round < 2 * model!.levels.length; round++) {
    const fill = [item(Item.Fill, model!.levels[round / 2])];
    const items = fill.concat(drawMoves(1 + draw(3), Kind.Call));
    if (round % 2 && mayPreempt) items.push(item(Item.Preempt, 1 + draw(16)));
    const failure = moveItem(rare[turn % rare.length]);
    const others = drawMoves(draw(3), Kind.Card);
    play([items, drawMoves(1, Kind.Call), [failure], others, [item(Item.End, 0)]].flat());
  }
}

function walk(number: u32): void {
  record("walk", number.toString());
  Dice.state = number;
  // Each walk favours some moves, so that some walks fill the device's queue and others empty it.
  for (let index = 0; index < moves.length; index++)
    weights[index] = moves[index].weight << (2 * draw(3));
  // Code that is unsafe in one sort of race is usually unsafe in the other. That is one mistake.
  const mayRace = holds(Role.DeviceRace) && holds(Role.Locking);
  const place = number % SET;
  if (place < PLAIN) play(drawMoves(PLAIN_LENGTH).concat([item(Item.End, 1)]));
  else if (place >= SET - FAILURES) rareMoveWhileWaiting(place - (SET - FAILURES), mayRace);
  else if (mayRace) race(number, place >= PLAIN + DEVICE_RACES);
}

/** In the plan, `aN` runs N sets, `wN` runs one walk, and the rest are items. */
export function runWalks(): void {
  if (!model || !model!.needs.every((role: string): bool => holds(role))) return;
  const items = new Array<u64>();
  for (const word of plan) {
    if (word.includes("=")) continue;
    const number = u32.parse(`0${word.slice(1)}`, 10);
    if (word.startsWith("w")) walk(number);
    else if (word.startsWith("a")) for (let each: u32 = 0; each < number * SET; each++) walk(each);
    else items.push(item(word.charCodeAt(0), number));
  }
  play(items);
}
