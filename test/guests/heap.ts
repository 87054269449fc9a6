// Changes a graph of objects at random, holding references in every way that a program can, and
// checks it against a model made only of numbers. The test chooses how often the collector runs.
import { readLine } from "nucleo";

const SLOTS = 24;
let state: u32 = 1;

function random(limit: u32): u32 {
  state ^= state << 13;
  state ^= state >> 17;
  state ^= state << 5;
  return state % limit;
}

/** An item's contents are derived from its id, so a block that was freed and reused is detected. */
class Item {
  name: string;
  bytes: Uint8Array;
  child: Item | null = null;
  childId: u32 = 0;

  constructor(public id: u32) {
    this.name = `item ${id}`;
    this.bytes = new Uint8Array((id % 7) * (id % 5 ? 9 : 150)).fill(<u8>id);
  }

  adopt(child: Item): Item {
    this.child = child;
    this.childId = child.id;
    return this;
  }

  describe(): string {
    return this.name;
  }
}

class Special extends Item {
  describe(): string {
    churn();
    return "item " + this.id.toString();
  }
}

const items = new Array<Item>();
const byName = new Map<string, Item>();
const model = memory.data(4 * SLOTS, 4);
let lastId: u32 = 0;

function fresh(): Item {
  return ++lastId % 4 ? new Item(lastId) : new Special(lastId);
}

/** Allocates blocks of the sizes that an item uses, to overwrite any that were freed too early. */
function churn(): u32 {
  return new Item(1_000_000 + random(35)).id;
}

function check(item: Item, id: u32): void {
  churn();
  assert(item.id == id && item.describe() == `item ${id}`, "an object was overwritten");
  assert(item.bytes.length == (id % 7) * (id % 5 ? 9 : 150), "an array was overwritten");
  for (const byte of item.bytes) assert(byte == <u8>id, "a buffer was overwritten");
  const child = item.child;
  if (child)
    assert(child.id == item.childId && child.name == `item ${child.id}`, "a child was lost");
}

function put(slot: i32, item: Item): void {
  items[slot] = item;
  store<u32>(model + 4 * slot, item.id);
}

/** Only the caller has a reference to the result. */
function takeOut(slot: i32): Item {
  const item = items[slot];
  put(slot, fresh());
  return item;
}

function checkBoth(first: Item, second: Item, firstId: u32): void {
  check(second, second.id);
  check(first, firstId);
}

/** This allocates nothing, so only an argument evaluated after `item` can cause it to be freed. */
function idOf(item: Item, _: u32): u32 {
  return item.id;
}

function replacing(item: Item, rounds: u32 = 2, spare: Item = fresh()): void {
  for (const id = spare.id; rounds > 0; rounds--) {
    item = fresh();
    check(item, lastId);
    check(spare, id);
  }
}

function step(slot: i32, way: u32): void {
  const id = load<u32>(model + 4 * slot);
  if (way == 0) checkBoth(takeOut(slot), fresh(), id);
  else if (way == 1) assert(idOf(takeOut(slot), churn() + churn()) == id, "an argument was lost");
  else if (way == 2) {
    let local = takeOut(slot);
    checkBoth(local, (local = fresh()), id);
  } else if (way == 3) lastInLoop();
  else if (way == 4) items[slot].adopt(takeOut(random(SLOTS)));
  else if (way == 5) replacing(takeOut(slot));
  else if (way == 6) {
    const visit = random(2) ? check : (item: Item, id: u32): void => check(item, id);
    visit(takeOut(slot), id);
  } else if (way == 7) {
    const raw = changetype<usize>(takeOut(slot));
    check(changetype<Item>(raw), id);
  } else if (way == 8) {
    const taken = takeOut(slot);
    byName.set(taken.describe(), taken);
    if (byName.size > 6) byName.delete(byName.keys()[0]);
    for (const name of byName.keys()) check(byName.get(name), u32.parse(name.slice(5)));
  } else {
    const list = [takeOut(slot), fresh(), fresh()].map<Item>((item) => fresh().adopt(item));
    list.sort((a, b) => (churn() > 0 ? a.childId - b.childId : 0));
    check(list[0].child!, id);
  }
}

/** Nothing allocates after the assignment, except in the loop's next iteration. */
function lastInLoop(): void {
  let kept: Item | null = null;
  for (let round = 0, id: u32 = 0; round < 3; round++) {
    churn();
    churn();
    if (kept) assert(kept.id == id, "a local was lost");
    kept = fresh();
    id = lastId;
  }
}

export function main(): void {
  const words = readLine().split(" ");
  state = u32.parse(words[0]) * 2654435761 || 1;
  for (let slot = 0; slot < SLOTS; slot++) put(slot, fresh());
  __collect();
  for (let count = u32.parse(words[1]); count > 0; count--) {
    step(random(SLOTS), random(10));
    const slot = random(SLOTS);
    check(items[slot], load<u32>(model + 4 * slot));
  }
  console.log("sound after", lastId, "items, in", memory.size(), "pages");
}
