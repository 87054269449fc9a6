// Registers an exercise's moves, and runs one item of a walk. Any list of items is a valid walk, so
// a failing walk can be shortened by removing items.
import { Request } from "../protocol";
import { HIGH, LOW, calls } from "./calls";
import { dice } from "./dice";
import { ask, settle } from "./settle";
import { holds, isTelling, setInStep, tell } from "./story";

export enum Kind {
  /** It starts one call, which may be preempted at any step, or preempt another. */
  Call,
  /** The card does something. It may while a caller is preempted. */
  Card,
  /** It is made only while the driver is at rest. */
  Alone,
}

export class Move {
  constructor(
    readonly kind: Kind,
    readonly weight: u32,
    readonly requirement: string,
    readonly body: () => void,
  ) {}
}

/** What a walk needs of a model. */
export abstract class Ground {
  /** The requirements without which no walk gets anywhere. */
  foundations: string[] = [];

  abstract judge(): void;
  /** Has so many short messages wait, if they do not yet. */
  abstract fill(level: u32): void;
  /** From here to the next `judge`, things may happen in either order. */
  abstract beginRace(): void;
  /** Draws what the card is to do at a step. */
  abstract planCardMove(): void;
  /** The move that had that step is over; `came` says whether it had so many. */
  abstract endCardMove(came: bool): void;
  /** Leaves nothing waiting, and sees that the driver is as it was at the start. */
  abstract windUp(thoroughly: bool): void;
}

/** An item is one of these letters, and a number. */
export enum Item {
  /** m: the number's low bits say which move, and all of it is the move's seed. */
  Move = 0x6d,
  /** p: whoever takes this step of the next move is preempted there, until `Resume`. */
  Preempt = 0x70,
  /** c: the card moves at the step, in the low bits, of the next move. */
  CardMove = 0x63,
  /** f: the ring is filled to this level. */
  Fill = 0x66,
  /** r */
  Resume = 0x72,
  /** e: the end of a walk; with 1, a thorough one. */
  End = 0x65,
}
export const MAX_MOVES: u32 = 64;
export const MAX_STEP: u32 = 4096;

export const moves = new Array<Move>();
let ground: Ground | null = null;
/** What is to happen in the next move, and its number. */
let planned: Item = Item.End;
let plan: u32 = 0;
let isHeld: bool = false;
/** Whether a caller is preempted, or may be, or the card may move at a step. */
export let isRacing: bool = false;
/** Whether the step that was last planned came. */
export let came: bool = false;

export function useGround(chosen: Ground): void {
  ground = chosen;
}

export function canWalk(): bool {
  return ground != null && ground!.foundations.every((name: string): bool => holds(name));
}

/**
 * Adds a move to the walks; `weight` says how often, where the usual have about 4. A move with a
 * `requirement` is left out if that is known to be broken, and is blamed for a failure that needs it.
 * The walk judges after each move. One that does not apply just now should do nothing.
 */
export function move(kind: Kind, weight: u32, requirement: string, body: () => void): void {
  assert(<u32>moves.length < MAX_MOVES, "an exercise may have 64 moves at most");
  moves.push(new Move(kind, weight, requirement, body));
}

/** The priority for a call that a move makes. */
export function priority(): u32 {
  return isHeld ? HIGH : isRacing ? LOW : dice.below(4) == 0 ? HIGH : LOW;
}

function note(item: Item, number: u32, requirement: string): void {
  if (isTelling) console.log(`item: ${String.fromCharCode(item)}${number} ${requirement}`);
}

export function play(item: Item, number: u32): void {
  if (item == Item.Move) return playMove(number);
  if (item == Item.Preempt || item == Item.CardMove) {
    if (isHeld) return;
    came = false;
    planned = item;
    plan = number;
    return;
  }
  planned = Item.End;
  if (isHeld || item != Item.Resume) note(item, number, "");
  if (isHeld) resume();
  dice.seed(number);
  if (item == Item.Fill) ground!.fill(number);
  if (item != Item.End) return;
  ground!.windUp(number != 0);
  setInStep(false);
}

function playMove(number: u32): void {
  const chosen = moves[number % MAX_MOVES];
  if (!holds(chosen.requirement) || (chosen.kind == Kind.Alone && isHeld)) return;
  const race = chosen.kind == Kind.Alone ? Item.End : planned;
  planned = Item.End;
  if (race != Item.End) beginRace(race);
  note(Item.Move, number, chosen.requirement);
  dice.seed(number);
  chosen.body();
  if (race != Item.End) endStep(race);
  if (isTelling && calls.length > 1) console.log("together: yes");
  if (isHeld) return;
  isRacing = false;
  ground!.judge();
}

function beginRace(race: Item): void {
  note(race, plan, race == Item.Preempt ? "mutex" : "anyTime");
  isRacing = true;
  ground!.beginRace();
  dice.seed(plan / MAX_STEP);
  if (race == Item.CardMove) ground!.planCardMove();
  ask(race == Item.Preempt ? Request.PauseAt : Request.CardMovesAt, plan % MAX_STEP);
}

function endStep(race: Item): void {
  came = ask(Request.Disarm) != 0;
  if (came) setInStep(true);
  if (race == Item.CardMove) return ground!.endCardMove(came);
  isHeld = ask(Request.TakePause) != 0;
  if (isHeld) tell("a caller is preempted");
}

function resume(): void {
  tell("the preempted caller goes on");
  isHeld = isRacing = false;
  ask(Request.Resume);
  settle();
  ground!.judge();
}

/** Adds the move for a task that says that an interrupt may come with nothing new. */
export function idleInterruptMove(requirement: string): void {
  move(Kind.Card, 1, requirement, (): void => {
    tell("the card interrupts with nothing new");
    ask(Request.Interrupt);
    settle();
  });
}
