import { activate, receiveMessage, semInit, semSignal, semWait } from "nucleo";
import { fail, read, write } from "nucleo/user/primitives";
import { PRIORITY, memoryEnd, playScenario, runToEnd, scenarios } from "./scenario";

// Each fault takes its 0 from an argument, so that no compiler can predict the fault.
const faults = new Map<string, (zero: u32) => void>();

class Point {
  x: i32 = 1;

  read(): i32 {
    return this.x; // the faulting line
  }
}

function recurse(depth: u32): u32 {
  return depth == u32.MAX_VALUE ? 0 : rotl(recurse(depth + 1), 1) ^ depth;
}

function recurseWithObjects(text: string): string {
  const a = text;
  const b = recurseWithObjects(a);
  return b.length > 0 ? a : b;
}

function show<T>(value: T): void {
  console.log(`${value}`);
}

function nothing(_: u32): void {}

function readThrough(point: Point): i32 {
  return point.read() + 1; // the calling line
}

faults.set("load", (zero: u32): void => show(load<u8>(memoryEnd() + zero)));
faults.set("store", (zero: u32): void => store<u64>(0xffffffff + zero, 1, 0x7fffffff));
faults.set("fill", (zero: u32): void => memory.fill(memoryEnd() - 4, 0, 5 + zero));
faults.set("null", (zero: u32): void => show(readThrough(changetype<Point>(zero))));
faults.set("nullCopy", (zero: u32): void => memory.copy(zero, memoryEnd() - 100, 100 + zero));
faults.set("index", (zero: u32): void => show([1, 2][zero + 2]));
function ignore(_: i32): void {}
faults.set("negativeIndex", (zero: u32): void => show([1, 2][<i32>zero - 1]));
faults.set("negativeStore", (zero: u32): void => {
  new Array<i32>(2)[<i32>zero - 1] = 1;
});
faults.set("indexInLoop", (zero: u32): void => {
  const rows = [new Uint8Array(3), new Uint8Array(2)];
  for (let index: i32 = zero; index < rows[0].length; index++) rows[1][index] = rows[0][index];
});
faults.set("nullArray", (zero: u32): void => ignore(changetype<i32[]>(zero)[0]));
faults.set("nullLength", (zero: u32): void => ignore(changetype<Uint8Array>(zero).length));
faults.set("division", (zero: u32): void => show(1 / zero));
faults.set("overflow", (zero: u32): void => show(i32.MIN_VALUE / (<i32>zero - 1)));
faults.set("unreachable", (_: u32): void => unreachable());
faults.set("indirect", (zero: u32): void => call_indirect<void>(9999 + zero));
faults.set("signature", (zero: u32): void => show(call_indirect<f64>(recurse.index, <f64>zero)));
faults.set("nativeStack", (zero: u32): void => show(recurse(zero)));
faults.set("shadowStack", (_: u32): void => show(recurseWithObjects("x")));
faults.set("assert", (zero: u32): void =>
  show(assert(zero > 0, "zero\n[nucleo] halted with status 0; è 100%d")),
);
faults.set("throw", (zero: u32): void => {
  throw new Error(`thrown ${zero}`);
});
faults.set("wildMessage", (zero: u32): void => fail(0xfffffff0 + zero, 2, 0));
faults.set("semaphore", (zero: u32): void => semWait(semInit(0) + 1 + zero));
faults.set("negativeSemaphore", (zero: u32): void => semSignal(zero - 1));
faults.set("kernelSemaphore", (zero: u32): void => semSignal(1027 + zero));
faults.set("priorityZero", (zero: u32): void => show(activate(nothing, 0, zero)));
faults.set("priorityAbove", (zero: u32): void => show(activate(nothing, 0, PRIORITY + 1 + zero)));
faults.set("nullBody", (zero: u32): void =>
  show(activate(changetype<(arg: u32) => void>(zero), 0, 1)),
);
faults.set("write", (zero: u32): void => write(memoryEnd() - 1, 2 + zero));
faults.set("read", (zero: u32): void => show(read(zero, 10)));
faults.set("heap", (_: u32): void => {
  const hoard = new Array<ArrayBuffer>();
  while (true) hoard.push(new ArrayBuffer(100_000));
});

scenarios.set("fault", (_: u32): void => {
  runToEnd(faults.get(receiveMessage().text()), 0, PRIORITY);
  // The console and the card must both still work.
  console.log(receiveMessage().text());
});

export function main(): void {
  playScenario();
}
