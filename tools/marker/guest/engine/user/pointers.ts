// Generates bad pointers for the checks. Some are outside the caller's memory by only one byte.
import { SHARED_START } from "nucleo/abi/layout";
import { Area, Call, judgeAborts } from "./calls";
import { draw, oneOf } from "./dice";
import { expected } from "./host";

const HUGE_SIZES: u64[] = [0x7fffffff, 0x100000040, 0x8000000000000040, u64.MAX_VALUE];

function tryPointer(call: Call, area: Area, pointer: usize): void {
  call.doomed = true;
  call.move(area, pointer).start();
  judgeAborts();
}

/** `make` returns a call that needs `size` bytes at `area`. `name` is the task's name for it. */
export function everyBadPointer(make: () => Call, area: Area, size: u32, name: string): void {
  expected(`with ${name} null, the caller is aborted`);
  tryPointer(make(), area, 0);
  for (let outside: u32 = 1; outside <= size; outside++) {
    expected(
      `with ${outside} of the ${size} bytes at ${name} past the end of its memory, the caller is aborted`,
    );
    const call = make();
    tryPointer(call, area, call.memoryEnd - size + outside);
  }
  expected(`with ${name} a byte before the start of its memory, the caller is aborted`);
  tryPointer(make(), area, SHARED_START - 1);
  expected(`with ${name} at the very end of the address space, the caller is aborted`);
  tryPointer(make(), area, 0xfffffffe);
}

/** Tries a good pointer with sizes that are too large for any memory. */
export function everyHugeSize(make: () => Call): void {
  for (const size of HUGE_SIZES) {
    expected(`with a size of 0x${size.toString(16)}, the caller is aborted`);
    const call = make();
    call.args.lenWord = call.args.capacity = size;
    tryPointer(call, Area.Msg, call.buffer);
  }
}

/** Makes one of a call's pointers bad. `names` has the name of each `Area`, or "" if unused. */
export function spoilPointer(call: Call, names: string[]): Call {
  let area = draw(names.length);
  while (names[area] == "") area = (area + 1) % names.length;
  const size = area == Area.Src ? 4 : area == Area.Len ? 8 : <u32>call.args.capacity;
  const pointer = oneOf<usize>([0, call.memoryEnd - size + 1, SHARED_START - 1, 0xfffffffe]);
  call.doomed = true;
  call.flaw =
    pointer == 0 ? `, and ${names[area]} null` : `, and ${names[area]} not wholly in its memory`;
  return call.move(area, pointer);
}
