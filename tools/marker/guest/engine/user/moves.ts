// Registers an exercise's moves, and plays a walk, which is a list of items. Any list is a valid
// walk, so the host can shorten a failing one by removing items.
import { Role } from "../protocol";
import { Call, HIGH, LOW, calls } from "./calls";
import { Dice, draw } from "./dice";
import { holds, isTelling, record, tell } from "./host";
import { isPreempted, raceAt } from "./machine";
import { MAX_STEP } from "./races";

export enum Kind {
  /** Starts one call, which may be preempted at any step, and may preempt another. */
  Call,
  /** The device acts. It may do so while a caller is preempted. */
  Card,
  /** Made only while no caller is preempted. */
  Alone,
  /** Causes a failure that the task allows. It may be made while a caller is preempted. */
  Failure,
}

export class Move {
  kind: Kind;
  weight: u32;
  requirement!: string;
  body!: () => void;
}

/** What a device's library provides for walks. */
export abstract class WalkModel {
  /** No walk is run if a role in `needs` is broken. Races start with `fill` at one of the `levels`. */
  constructor(
    public needs: string[],
    public levels: StaticArray<u32>,
  ) {}

  /** Fails unless the calls so far have done what the task says. */
  abstract judge(): void;
  /** Gives the device or the driver this much pending work. */
  abstract fill(level: u32): void;
  /** From now until the next `judge`, events may happen in either order. */
  abstract beginRace(deviceActs: bool): void;
  /** Called after a move during which the device was to act. */
  abstract afterDeviceRace(hasActed: bool): void;
  /** Finishes all pending work. With `thoroughly`, also checks that the driver still works. */
  abstract finish(thoroughly: bool): void;
}

/** An item is one of these letters and a number. */
export enum Item {
  /** m: the number modulo MAX_MOVES chooses a move, and the whole number is its seed. */
  Move = 0x6d,
  /** p: the next move is preempted at this step, by the moves that follow it. */
  Preempt = 0x70,
  /** d: the device acts during the next move, at this step modulo MAX_STEP. */
  DeviceRace = 0x64,
  /** f: `fill`. */
  Fill = 0x66,
  /** e: `finish`. */
  End = 0x65,
}
export const MAX_MOVES: u32 = 64;

export function item(letter: Item, number: u32): u64 {
  return ((<u64>letter) << 32) | number;
}

export const moves = new Array<Move>();
export let model: WalkModel | null = null;
/** True during a move that has a race. */
export let isRacing: bool = false;
let items: u64[] = [];
let next = 0;

/**
 * Adds a move to the walks. `weight` says how often it is made: about 4 is usual. If `requirement`
 * is broken, the move is left out. If a failure needs the move, that requirement is blamed.
 */
export function move(kind: Kind, weight: u32, requirement: string, body: () => void): void {
  assert(<u32>moves.length < MAX_MOVES, "an exercise may have 64 moves at most");
  moves.push({ kind, weight, requirement, body });
}

/** Chooses the model for the walks, and adds a move in which a process ends. */
export function useModel(chosen: WalkModel): void {
  model = chosen;
  move(Kind.Alone, 1, "", (): void => Call.endIdleProcess());
}

/** The priority for a call that a move makes. */
export function priority(): u32 {
  return isPreempted ? HIGH : isRacing ? LOW : draw(4) == 0 ? HIGH : LOW;
}

/** Gives an item its own random numbers, and lists it with the requirement that it relies on. */
function beginItem(each: u64, requirement: string): void {
  Dice.state = <u32>each;
  if (!isTelling) return;
  record("item", `${String.fromCharCode(<i32>(each >> 32))}${<u32>each}\t${requirement}`);
}

function nextMove(): Move | null {
  const isMove = next < items.length && <Item>(items[next] >> 32) == Item.Move;
  return isMove ? moves[<u32>items[next] % MAX_MOVES] : null;
}

/** Plays a walk. Returns true if a race in it reached its step. */
export function play(walk: u64[]): bool {
  const seed = Dice.state;
  let reached: bool = false;
  for (items = walk, next = 0; next < items.length;) {
    const letter = <Item>(items[next] >> 32);
    if (letter == Item.Move) {
      playMove();
      model!.judge();
    } else if (letter == Item.Fill || letter == Item.End) {
      beginItem(items[next], "");
      if (letter == Item.Fill) model!.fill(<u32>items[next++]);
      else model!.finish(<u32>items[next++] != 0);
    } else reached = playRace(items[next++], letter == Item.Preempt);
  }
  Dice.state = seed;
  return reached;
}

function playMove(): void {
  const chosen = nextMove()!;
  const each = items[next++];
  if (!holds(chosen.requirement) || (chosen.kind == Kind.Alone && isPreempted)) return;
  beginItem(each, chosen.requirement);
  chosen.body();
  if (isTelling && calls.length > 1) record("together");
}

function playWhilePreempted(): void {
  tell("a caller is preempted");
  while (nextMove()) playMove();
  tell("the preempted caller goes on");
}

function playRace(each: u64, preempts: bool): bool {
  const first = nextMove();
  if (!first || first.kind > Kind.Card || !holds(first.requirement)) return false;
  beginItem(each, preempts ? Role.Locking : Role.DeviceRace);
  isRacing = true;
  Dice.state = <u32>each / MAX_STEP;
  model!.beginRace(!preempts);
  const reached = raceAt(<u32>each % MAX_STEP, playMove, preempts ? playWhilePreempted : null);
  if (!preempts) model!.afterDeviceRace(reached);
  isRacing = false;
  model!.judge();
  return reached;
}
