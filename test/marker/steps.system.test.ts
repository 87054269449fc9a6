// The steps that the compiler adds to a driver for marking.
import fs from "node:fs";
import { expect, test } from "vitest";
import { Exercise } from "../../tools/exercise/exercise.js";
import { checker } from "../../tools/marker/marker.js";
import { planFor, runTrial } from "../../tools/marker/trial.js";
import { folderOf } from "./packing.js";

const BITS = [8, 16, 32, 64];

/** Each call has a step before it and a step after it. */
const EFFECTS = [
  ...BITS.flatMap((bits) => [`registers!.read${bits}(0)`, `registers!.write${bits}(0, 1)`]),
  ...[..."bwl"].flatMap((size) => [`in${size}(port)`, `out${size}(port, 1)`]),
  ...["readU32()", "readU64()", "writeU8(1)", "writeU32(1)", "writeU64(1)"].map(
    (method) => `buffer!.${method}`,
  ),
  ...["buffer!.read(own, 1)", "buffer!.write(own, 1, 2)"],
  ...["semInit(0)", "semSignal(tokens)", "semTryWait(tokens)", "semWait(tokens)"],
  ...["semWaitUntil(tokens, NEVER)", "setMuted(handler, false)", 'log("a line")'],
  "Message.tryAllocate()",
];
/** Each call has only a step before it. */
const QUERIES = [
  ...["now()", "callerId()", "isAlive(1)", "physicalAddress(own)", "Message.at(0)"],
  ...["UserBuffer.check(pointer, 8)", "buffer!.physicalAddress(0)"],
];
const NO_CALL = ["table[1] = table[0]", "helper()"];
const ALL = [...EFFECTS, ...QUERIES, ...NO_CALL];

const API_NAMES = fs
  .readFileSync("kernel/io/api/index.ts", "utf8")
  .match(/(?<=export \{)[^}]*/g)!
  .flatMap((list) => list.match(/\w+/g)!);

const FILES = {
  "TASK.md": "# Steps\n\n1. <!-- steps --> The driver takes steps.\n",
  "device.ts": `import { identify, ioBar, memoryBar } from "nucleo/device";
    identify(0x1234, 0x5678);
    ioBar(0, 16);
    memoryBar(1, 4096);
    let latest: u64 = 0;
    export function read(bar: u32, offset: u32, size: u32): u64 { return latest; }
    export function write(bar: u32, offset: u32, size: u32, value: u64): void { latest = value; }`,
  "primitives.ts": `export declare function prepare(pointer: usize): void;
    export declare function probe(which: u32, pointer: usize): void;
    export declare function store(value: u64): void;
    export declare function copy(): u64;`,
  "ce.ts": `import { ${API_NAMES.join(", ")} } from "nucleo/driver";
    const own = memory.data(16, 8);
    const table = changetype<Table<u32>>(own);
    let registers: Registers | null = null;
    let buffer: UserBuffer | null = null;
    let port: u16 = 0, tokens: Semaphore = 0, handler: ProcessId = 0, variable: u64 = 0;
    function helper(): void {}
    export function init(card: PciFunction): void {
      port = card.ioBase(0);
      registers = card.registers(1);
      tokens = semInit(1000);
      handler = activateInterruptProcess((): void => { while (true) waitForInterrupt(); }, card.irq);
    }
    export function prepare(pointer: usize): void { buffer = UserBuffer.check(pointer, 8); }
    export function probe(which: u32, pointer: usize): void {
      ${ALL.map((call, index) => `if (which == ${index}) ${call};`).join("\n")}
    }
    export function store(value: u64): void { variable = value; }
    export function copy(): u64 {
      registers!.write64(0, variable);
      return registers!.read64(0);
    }`,
  "checks.ts": `import { copy, prepare, probe, store } from "nucleo/exercise";
    import { Arguments, Call, check, raceAt, sent } from "nucleo/marker";
    export { main } from "nucleo/marker";
    let which: u32 = 0;
    let call: Call | null = null;
    function make(body: (call: Arguments) => u64): void {
      if (call) call!.done();
      call = Call.make("probe", body, 8);
      prepare(call!.buffer);
    }
    check("count", 1, "steps", (): void => {
      for (; which < ${ALL.length}; which++) {
        let steps: u32 = 0;
        do {
          make((args: Arguments): u64 => { probe(args.other, args.msg); return 0; });
          call!.args.other = which;
        } while (raceAt(++steps, (): void => { call!.start(); }, (): void => {}));
        sent((steps - 1).toString());
      }
    });
    check("order", 1, "steps", (): void => {
      for (let step: u32 = 1; step <= 5; step++) {
        store(0x100000001);
        make((args: Arguments): u64 => copy());
        raceAt(step, (): void => { call!.start(); }, (): void => store(0x200000002));
        sent(call!.result.toString(16));
      }
    });`,
};

async function reportsOf(name: string) {
  const exercise = new Exercise(folderOf(FILES));
  const built = await checker(exercise, FILES["ce.ts"]);
  const check = exercise.checks.find((each) => each.name === name)!;
  const trial = await runTrial({ exercise, built }, planFor(check));
  expect(trial.passed).toBe(true);
  return trial.all("sent").flat();
}

test("a driver takes a step before each statement, and around each call to the driver API", async () => {
  const counts = (await reportsOf("count")).map(Number);
  const wanted = (call: string) => (EFFECTS.includes(call) ? 3 : QUERIES.includes(call) ? 2 : 1);
  expect(ALL.map((call, index) => [call, counts[index]])).toEqual(
    ALL.map((call) => [call, wanted(call)]),
  );
  // These three do not return to an ordinary caller, or belong in `init`.
  expect(
    API_NAMES.filter((name) => /^[a-z]/.test(name) && !ALL.join().includes(`${name}(`)),
  ).toEqual(["abortCaller", "activateInterruptProcess", "waitForInterrupt"]);
});

test("the step before a call comes after its arguments, and the step after it keeps its result", async () => {
  expect(await reportsOf("order")).toEqual(["200000002", ...Array(4).fill("100000001")]);
});
