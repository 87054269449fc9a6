// Calls every primitive with random arguments, from several processes, while messages arrive. The
// test types "SEED PROCESSES". The calling processes are aborted often, but the kernel must
// survive.
import {
  MAX_PAYLOAD,
  activate,
  delay,
  freeMemory,
  readLine,
  receiveMessage,
  semInit,
  semSignal,
  shared,
} from "nucleo";
import * as raw from "nucleo/user/primitives";
import { memoryEnd } from "./scenario";

const CALLS_PER_VICTIM = 40;
const SEMAPHORES = 4;
const playground = memory.data(2 * MAX_PAYLOAD, 8);
const window = shared(2 * MAX_PAYLOAD);
const calls = shared(4);
let state: u32 = 1;

function random(): u32 {
  state ^= state << 13;
  state ^= state >> 17;
  state ^= state << 5;
  return state;
}

function rarely(): bool {
  return random() % 24 == 0;
}

function wild(): u32 {
  const edges = memory.data<u32>([
    0, 1, 1023, 1024, 1027, 4084, 4085, 0xffff, 0x10000, 0x7fffffff, 0x80000000, 0xffffffff,
  ]);
  const kind = random() % 3;
  return kind == 0
    ? random()
    : kind == 1
      ? <u32>memoryEnd() - (random() % 16)
      : load<u32>(edges + 4 * (random() % 12));
}

function pointer(): usize {
  return rarely() ? wild() : (random() % 2 ? playground : window) + (random() % MAX_PAYLOAD);
}

function upTo(limit: u32): u32 {
  return rarely() ? wild() : random() % limit;
}

function size64(): u64 {
  return (rarely() ? (<u64>wild()) << 32 : 0) | upTo(MAX_PAYLOAD);
}

/** A random id must not be a valid semaphore that nobody will ever signal. */
function semaphore(): i32 {
  return rarely() ? wild() | 0x400 : random() % SEMAPHORES;
}

function callTimed(): void {
  const which = random() % 4;
  if (which == 0) raw.sleep(random() % 2);
  else if (which == 1) raw.semWaitWithin(semaphore(), random() % 3);
  else if (which == 2) raw.receiveWithin(wild(), pointer());
  else raw.readUnlessEnded(pointer(), rarely() ? wild() | 0x40000000 : 0);
}

function callOne(): void {
  const which = random() % 16;
  if (which < 3) {
    const len = pointer();
    if (len >= 0x10000 && len <= memoryEnd() - 8) store<u64>(len, size64());
    raw.receive(pointer(), pointer(), len);
  } else if (which == 3) raw.send(wild(), pointer(), size64());
  else if (which == 4) raw.semWait(semaphore());
  else if (which == 5) raw.semSignal(semaphore());
  else if (which == 6) raw.semInit(wild());
  else if (which == 7) raw.shared(upTo(100));
  else if (which == 8) raw.delay(u32(rarely()));
  else if (which == 9) raw.write(pointer(), rarely() ? wild() | 0x40000000 : random() % 4);
  else if (which == 10) raw.read(pointer(), rarely() ? wild() | 0x40000000 : 0);
  else if (which == 11) memory.grow(rarely() ? wild() : random() % 2);
  else if (which == 12 && random() % 4 == 0)
    raw.activate(rarely() ? wild() : changetype<usize>(victim), random(), upTo(30));
  else if (which == 13 && rarely()) raw.fail(wild(), wild(), wild());
  else if (which == 14 && rarely()) raw.terminate();
  else if (which == 15) callTimed();
  else store<u64>(playground, raw.freeMemory() + raw.address() + raw.cycles());
}

function victim(seed: u32): void {
  state = seed | 1;
  for (let count = 0; count < CALLS_PER_VICTIM; count++) {
    store<u32>(calls, load<u32>(calls) + 1);
    callOne();
  }
}

function releaseWaiters(): void {
  for (let count = 0; count < 16 * SEMAPHORES; count++) semSignal(count % SEMAPHORES);
  delay(1);
}

export function main(): void {
  const words = readLine().split(" ");
  state = u32.parse(words[0]) * 2654435761 || 1;
  const victims = u32.parse(words[1]);
  for (let count = 0; count < SEMAPHORES; count++) semInit(0);

  const before = freeMemory();
  for (let count: u32 = 0; count < victims; count++) {
    activate(victim, random(), 20 + (random() % 20));
    if (count % 32 == 31) releaseWaiters();
  }
  while (freeMemory() != before) releaseWaiters();
  console.log(
    `\nsurvived ${load<u32>(calls)} calls, and still receives ${receiveMessage().payload.length} bytes`,
  );
}
