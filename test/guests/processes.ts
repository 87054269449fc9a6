import {
  activate,
  cycles,
  delay,
  freeMemory,
  readLine,
  semInit,
  semSignal,
  semWait,
  shared,
  shutdown,
  terminate,
} from "nucleo";
import { PRIORITY, playScenario, runToEnd, scenarios } from "./scenario";

const gate = semInit(0);

function say(number: u32): void {
  console.log(number.toString());
}

/** Returns when every other process is blocked. */
function letOthersRun(): void {
  const resume = semInit(0);
  activate((semaphore: u32): void => semSignal(semaphore), resume, 1);
  semWait(resume);
}

scenarios.set("order", (_: u32): void => {
  const priorities: u32[] = [5, 300, 5, 64, 63, 300, PRIORITY];
  for (let index = 0; index < priorities.length; index++) activate(say, index, priorities[index]);
  console.log("parent");
});

scenarios.set("wakeOrder", (_: u32): void => {
  const priorities: u32[] = [10, 30, 20, 30, 10, 20];
  for (let index = 0; index < priorities.length; index++) {
    activate(
      (number: u32): void => {
        semWait(gate);
        say(number);
      },
      index,
      priorities[index],
    );
    letOthersRun();
  }
  for (let index = 0; index < priorities.length; index++) {
    semSignal(gate);
    letOthersRun();
  }
});

scenarios.set("preemption", (_: u32): void => {
  activate(
    (_: u32): void => {
      semSignal(gate);
      console.log("signaller goes on");
    },
    0,
    10,
  );
  activate((_: u32): void => console.log("its equal"), 0, 10);
  semWait(gate);
  console.log("woken");
});

scenarios.set("noTimeSlices", (_: u32): void => {
  const ticks = <u32>shared(4);
  activate(
    (ticks: u32): void => {
      while (load<u32>(ticks) < 4) cycles();
      console.log("spinner");
    },
    ticks,
    10,
  );
  activate((_: u32): void => console.log("its equal"), 0, 10);
  for (let tick = 1; tick <= 4; tick++) {
    delay(1);
    store<u32>(ticks, tick);
  }
});

let counter = 1;
const list = new Array<string>();

function drawInTwoChildren(): void {
  for (let child = 0; child < 2; child++)
    runToEnd((_: u32): void => console.log(Math.random()), 0, 1);
}

scenarios.set("random", (_: u32): void => {
  console.log(Math.random());
  drawInTwoChildren();
  NativeMath.seedRandom(7);
  drawInTwoChildren();
  console.log(Math.random());
});

scenarios.set("copy", (_: u32): void => {
  counter = 2;
  list.push("before");
  const window = shared(4);
  activate(
    (window: u32): void => {
      list.push("child");
      // An indirect call must see this process's own globals.
      list.forEach((_: string): void => {
        counter += 10;
      });
      console.log(`child ${counter} ${list.join()} ${load<u32>(window)}`);
      store<u32>(window, 8);
      semSignal(gate);
      terminate();
      console.log("after terminate");
    },
    <u32>window,
    10,
  );
  counter = 3;
  list.push("parent");
  store<u32>(window, 7);
  semWait(gate);
  console.log(`parent ${counter} ${list.join()} ${load<u32>(window)}`);
});

function generation(left: u32): void {
  const name = `generation ${left}`;
  if (left > 0) activate(generation, left - 1, PRIORITY);
  else console.log(name);
}
scenarios.set("generations", generation);

scenarios.set("delays", (_: u32): void => {
  const ticks: u32[] = [300, 2, 44, 0, 2];
  for (let index = 0; index < ticks.length; index++) {
    activate(
      (ticks: u32): void => {
        if (ticks > 0) delay(1);
        const start = cycles();
        delay(ticks);
        console.log(`${ticks}: ${(cycles() - start + 500_000) / 1_000_000} ms`);
      },
      ticks[index],
      10,
    );
  }
});

scenarios.set("sharedLimit", (_: u32): void => {
  const first = shared(1);
  memory.fill(first, 0xff, 64);
  const rest = shared(256 * 1024 - 8);
  console.log(
    `${first % 8} ${rest - first} ${load<u64>(rest)} ${shared(1)} ${shared(u32.MAX_VALUE)}`,
  );
});

scenarios.set("semaphoreLimit", (_: u32): void => {
  let last = semInit(u32.MAX_VALUE);
  semSignal(last);
  semWait(last);
  for (let id = semInit(0); id >= 0; id = semInit(0)) last = id;
  console.log(`last ${last}, then ${semInit(0)}`);
});

scenarios.set("processLimit", (_: u32): void => {
  for (let round = 0; round < 2; round++) {
    const before = freeMemory();
    let count = 0;
    while (activate((_: u32): void => semWait(gate), 0, 2 + (count % 400)) >= 0) count++;
    delay(10);
    for (let index = 0; index < count; index++) semSignal(gate);
    while (freeMemory() != before) delay(1);
    console.log(`${count} blocked`);
  }
});

scenarios.set("heap", (_: u32): void => {
  const before = freeMemory();
  const blocks = new Array<Uint8Array>();
  for (let index = 0; index < 10; index++) blocks.push(new Uint8Array(1 << 20).fill(<u8>index));
  console.log(
    `${before - freeMemory() >= 10 << 20} ${blocks[9][(1 << 20) - 1]} ${memory.grow(60000)}`,
  );
  runToEnd((_: u32): void => say(depth(10_000)), 0, 1);
});

scenarios.set("largeGarbage", (_: u32): void => {
  for (let round = 0; round < 12; round++) new Uint8Array(13 << 20)[0] = 1;
  console.log("survived");
});

// Two thirds of the memory stays in use, and the collector waits for the heap to double.
scenarios.set("mixedGarbage", (_: u32): void => {
  const kept = new Array<ArrayBuffer>();
  for (let index = 0; index < 800; index++) kept.push(new ArrayBuffer(30_000));
  __collect();
  for (let round = 0; round < 3000; round++) kept[round % 800] = new ArrayBuffer(30_000);
  heap.free(heap.alloc(50_000));
  console.log("survived");
});

function depth(left: u32): u32 {
  return left == 0 ? 0 : rotl(depth(left - 1), 1) ^ 1;
}

scenarios.set("library", (one: u32): void => {
  const x = <f64>one;
  const map = new Map<string, f64>().set("root", Math.sqrt(2 * x));
  console.log(
    `${map.get("root")} ${Math.sin(x)} ${Math.pow(2 * x, 0.5)} ${<f32>x / 4} ${x / 0} ${Math.sqrt(-x)}`,
  );
  const samples = [2.5 * x, -2.5 * x, 3.5 * x, -0.3 * x, 1e300 * x, 4503599627370495.5 * x];
  for (let index = 0; index < samples.length; index++) {
    const value = samples[index];
    console.log(
      `${floor(value)} ${ceil(value)} ${trunc(value)} ${nearest(value)} ${1 / ceil(value) < 0}`,
    );
  }
  console.log(
    `${floor(<f32>x * -1.5)} ${popcnt(<u64>one * 0xff00000001)} ${<u32>-x} ${min(x, NaN)}`,
  );
  console.warn(`${Math.random() != Math.random()} caffè 😀 ${[3, 1, 2].sort().join("<")}`);
  trace("traced", 1, x);
});

/** Uses the FPU and the collector. Any corrupted register would change the result. */
function churn(seed: u32, rounds: u32): f64 {
  let a = <f64>seed;
  let b: f64 = 0.5;
  let kept = new Array<string>();
  for (let round: u32 = 0; round < rounds; round++) {
    for (let step = 0; step < 50; step++) {
      a = a * 0.999 + b;
      b = Math.sqrt(a + b) * 0.5;
    }
    kept.push(`${round}:${seed}`);
    if (kept.length > 100) kept = kept.slice(50);
    a += <f64>parseInt(kept[kept.length >> 1]) * 1e-3;
  }
  return a + b;
}

scenarios.set("floats", (_: u32): void => {
  const expected = churn(1, 2000);
  const done = <u32>shared(4);
  activate(
    (done: u32): void => {
      const first = churn(1, 2000);
      while (load<u32>(done) == 0) assert(churn(1, 2000) == first);
      console.log(first.toString());
    },
    done,
    1,
  );
  for (let tick: u32 = 0; tick < 20; tick++) {
    delay(1);
    churn(tick + 2, 20);
  }
  console.log(expected.toString());
  store<u32>(done, 1);
});

scenarios.set("lines", (count: u32): void => {
  for (let index: u32 = 0; index < count; index++) {
    const line = readLine();
    console.log(line.length > 100 ? `got ${line.length} characters` : `got <${line}>`);
  }
});

scenarios.set("shutdown", (status: u32): void => {
  activate((_: u32): void => console.log("never"), 0, 1);
  shutdown(<u8>status);
});

scenarios.set("spin", (_: u32): void => {
  activate(say, 0, 7);
  console.log("spinning");
  while (true) counter++;
});

export function main(): void {
  playScenario();
}
