// Making walks from an exercise's moves. Each has a number, which decides all that it does.
//
// A plain walk is some moves at random. A race is a few of those, and then one move that is played
// again for each step of the driver's: with its caller preempted there by others, or the card moving.
import { Dice } from "./dice";
import { Item, Kind, MAX_MOVES, MAX_STEP, came, canWalk, moves, play } from "./moves";
import { nextScriptByte } from "./primitives";
import { holds, startTelling } from "./story";

/** How many of each sort make a set. The plain come first, since a failure there is the simplest. */
const PLAIN: u32 = 48;
const CARD_RACES: u32 = 24;
const PREEMPTIONS: u32 = 54;
const SET: u32 = PLAIN + CARD_RACES + PREEMPTIONS;
const PLAIN_LENGTH: u32 = 30;
/** How full the ring is when a race starts: most go wrong over the last message, or the last place. */
const LEVELS: u32[] = [1, 6, 0, 7, 2, 1, 5];
/** A call with more steps than this goes round a loop, and later steps are taken ever more thinly. */
const EVERY_STEP: u32 = 48;

/** A script has items, and these. */
enum Order {
  /** a: so many sets of walks. */
  All = 0x61,
  /** t: from here on, the story is told. */
  Tell = 0x74,
  /** w: the walk that has this number. */
  Walk = 0x77,
}

const dice = new Dice(0);
const weights = new StaticArray<u32>(MAX_MOVES);

/** Each walk favours some moves and shuns others, so some fill the ring and some keep it empty. */
function drawWeights(): void {
  for (let index = 0; index < moves.length; index++)
    weights[index] = moves[index].weight << (2 * dice.below(3));
}

function itemFor(index: u32): u32 {
  return dice.below(1 << 20) * MAX_MOVES + index;
}

/** The item for a move of any kind up to `last`. */
function drawMove(last: Kind): u32 {
  let total: u32 = 0;
  for (let index = 0; index < moves.length; index++)
    if (moves[index].kind <= last) total += weights[index];
  let left = <i32>dice.below(total);
  let index = -1;
  while (left >= 0) if (moves[++index].kind <= last) left -= weights[index];
  return itemFor(index);
}

/** The places of the moves of any kind up to `last`. */
function movesUpTo(last: Kind): u32[] {
  const places = new Array<u32>();
  for (let index = 0; index < moves.length; index++)
    if (moves[index].kind <= last) places.push(index);
  return places;
}

function drawMoves(count: u32, last: Kind): u32[] {
  const items = new Array<u32>();
  for (; count > 0; count--) items.push(drawMove(last));
  return items;
}

function playAll(items: u32[]): void {
  for (let index = 0; index < items.length; index++) play(Item.Move, items[index]);
}

/** The pairs of moves take turns, so that each call meets every other; and so do the levels. */
function race(turn: u32, preempts: bool): void {
  const racers = movesUpTo(preempts && turn % 6 != 0 ? Kind.Call : Kind.Card);
  const count: u32 = racers.length;
  if (count == 0) return;
  const level = LEVELS[turn % LEVELS.length];
  // The more moves there are, the more of them need others to have come before.
  const opening = drawMoves(dice.below(count + 1), Kind.Alone);
  const first = itemFor(racers[turn % count]);
  const others = drawMoves(preempts ? dice.below(3) : 0, Kind.Card);
  if (preempts) others.unshift(itemFor(racers[(turn / count) % count]));
  const cardSeed = dice.below(1 << 16) * MAX_STEP;
  for (let step: u32 = 1; step < MAX_STEP; step += step < EVERY_STEP ? 1 : 1 + step / 5) {
    play(Item.Fill, level);
    playAll(opening);
    play(preempts ? Item.Preempt : Item.CardMove, preempts ? step : cardSeed + step);
    play(Item.Move, first);
    const struck = came;
    playAll(others);
    play(Item.End, u32(!struck));
    if (!struck) return;
  }
}

function walk(number: u32): void {
  console.log(`walk: ${number}`);
  dice.seed(number);
  drawWeights();
  const place = number % SET;
  if (place < PLAIN) {
    playAll(drawMoves(PLAIN_LENGTH, Kind.Alone));
    play(Item.End, 1);
  } else if (holds("anyTime") && holds("mutex")) {
    // A moment that is unguarded against the one mostly is against the other, and is one mistake.
    race(number, place >= PLAIN + CARD_RACES);
  }
}

/** The script is words, each a letter and a number, and each ended by a space. */
export function playScript(): void {
  if (!canWalk()) return;
  for (let letter = nextScriptByte(); letter != 0; letter = nextScriptByte()) {
    let number: u32 = 0;
    for (let digit = nextScriptByte(); digit > 0x20; digit = nextScriptByte())
      number = 10 * number + digit - 0x30;
    if (letter == Order.All) for (let each: u32 = 0; each < number * SET; each++) walk(each);
    else if (letter == Order.Tell) startTelling();
    else if (letter == Order.Walk) walk(number);
    else play(letter, number);
  }
}
