// Processes, scheduling, semaphores and memory on the booted kernel.
import { describe, expect, test } from "vitest";
import { finish, play, scenario, start } from "../support/guest.js";

const outputOf = async (name: string, options = {}) =>
  (await play("processes", name, options)).output;

describe("scheduling", () => {
  test("higher priorities go first, and equals in order of arrival", async () => {
    expect(await outputOf("order")).toEqual(["parent", "6", "1", "5", "3", "4", "0", "2"]);
  });

  test("waiters wake by priority, then in order of arrival", async () => {
    expect(await outputOf("wakeOrder")).toEqual(["1", "3", "2", "5", "0", "4"]);
  });

  test("a signal preempts at once, and the preempted process keeps its turn", async () => {
    expect(await outputOf("preemption")).toEqual(["woken", "signaller goes on", "its equal"]);
  });

  test("the timer preempts for a higher priority, but gives no time slices", async () => {
    expect(await outputOf("noTimeSlices")).toEqual(["spinner", "its equal"]);
  });

  test("a tick is 50 ms of the guest's time, and 0 returns at once", async () => {
    const options = { qemuArgs: ["-icount", "shift=0,sleep=off"] };
    expect(await outputOf("delays", options)).toEqual([
      "0: 0 ms",
      "2: 100 ms",
      "2: 100 ms",
      "44: 2200 ms",
      "300: 15000 ms",
    ]);
  });
});

test("each process draws its own random numbers, unless the program has chosen a seed", async () => {
  const [parent, first, second, ...seeded] = await outputOf("random");
  expect(new Set([parent, first, second]).size).toBe(3);
  expect(seeded).toEqual([seeded[0], seeded[0], seeded[0]]);
});

describe("memory", () => {
  test("a child gets a copy of globals and heap, and the same shared window", async () => {
    expect(await outputOf("copy")).toEqual(["child 22 before,child 7", "parent 3 before,parent 8"]);
  });

  test("children of children go on for longer than there are process ids", async () => {
    expect(await outputOf("generations 3000")).toEqual(["generation 0"]);
  });

  test("heap and stack grow, and a request that is too large is refused", async () => {
    expect(await outputOf("heap", { memory: 64 })).toEqual(["true 9 -1", "65535"]);
  });
});

test.each(["largeGarbage", "mixedGarbage"])(
  "%s is collected before memory runs out",
  async (name) => {
    expect(await outputOf(name, { memory: 40 })).toEqual(["survived"]);
  },
);

describe("running out is an error return", () => {
  test("of shared memory", async () =>
    expect(await outputOf("sharedLimit")).toEqual(["0 8 0 0 0"]));

  test("of semaphores", async () =>
    expect(await outputOf("semaphoreLimit")).toEqual(["last 1023, then -1"]));

  test.each([16, 17, 32])("of frames, in %i MiB", async (memory) => {
    const [first, second] = await outputOf("processLimit", { memory });
    expect(second).toBe(first);
    expect(parseInt(first)).toBeGreaterThan(30);
    expect(parseInt(first)).toBeLessThan(1000);
  });
});

test("the standard library works, floats and Math included", async () => {
  expect(await outputOf("library 1")).toEqual([
    `${Math.SQRT2} ${Math.sin(1)} ${Math.SQRT2} 0.25 Infinity NaN`,
    "2.0 3.0 2.0 2.0 false",
    "-3.0 -2.0 -2.0 -2.0 true",
    "3.0 4.0 3.0 4.0 false",
    "-1.0 0.0 0.0 0.0 true",
    "1e+300 1e+300 1e+300 1e+300 false",
    "4503599627370495.0 4503599627370496.0 4503599627370495.0 4503599627370496.0 false",
    "-2.0 9 0 NaN",
    "true caffè 😀 1<2<3",
    "trace: traced 1.0",
  ]);
});

describe("readLine", () => {
  const gotten = (output: string[]) => output.filter((line) => line.startsWith("got"));

  test("takes any line end, backspace, UTF-8 and long lines from the serial port", async () => {
    const machine = await scenario("processes", "lines 6");
    machine.type(`one\r\ntwo\r\rcaffèè\x7f!\n\x7f\x7fx\n${"è".repeat(5000)}\n`);
    const { output } = await finish(machine);
    expect(output[0]).toBe("one");
    expect(gotten(output)).toEqual([
      "got <one>",
      "got <two>",
      "got <>",
      "got <caffè!>",
      "got <x>",
      "got 5000 characters",
    ]);
  });

  test("takes the PS/2 keyboard, with shift, caps lock and backspace", async () => {
    const machine = await scenario("processes", "lines 1");
    for (const chord of "shift-h i x backspace spc caps_lock a 1 shift-b shift-1 ret".split(" ")) {
      const keys = chord.split("-").map((data) => ({ type: "qcode", data }));
      await machine.monitor.execute("send-key", { keys, "hold-time": 5 });
    }
    expect(gotten((await finish(machine)).output)).toEqual(["got <Hi A1b!>"]);
  });

  test("each key of a full keyboard types what is on it, or nothing", async () => {
    const machine = await scenario("time", "untilTheEnd");
    const silent = `esc f1 f10 f11 f12 print sysrq scroll_lock pause insert delete home end pgup pgdn up down
      left right num_lock num_lock meta_l meta_r compose alt alt_r ctrl ctrl_r ctrl-c shift-up
      volumeup volumedown audiomute audioplay audionext calculator ac_home`;
    const keypad = "kp_divide kp_multiply kp_subtract kp_add kp_decimal kp_0 kp_1 kp_5 kp_9";
    for (const chord of `a ${silent} b ${keypad} shift-kp_divide less kp_enter ctrl-d`.split(
      /\s+/,
    )) {
      const keys = chord.split("-").map((data) => ({ type: "qcode", data }));
      await machine.monitor.execute("send-key", { keys, "hold-time": 5 });
    }
    expect((await finish(machine)).output.slice(1)).toEqual(["got <ab/*-+.0159/<>", "null"]);
  });

  test("a terminal's escape sequences type nothing, but for the keypad's", async () => {
    const machine = await scenario("time", "untilTheEnd");
    const keys = ["[A", "[3~", "[1;5C", "OP", "O2P", "[15~", "[[A", "[2$", "[200~", "[Z", "\x1b[B"];
    machine.type(
      `a${keys.map((key) => `\x1b${key}.`).join("")}\x1bx\x1bOq\x1bOMb\x1b[\nc\x04\n\x04`,
    );
    const { output } = await finish(machine);
    expect([gotten(output), output.at(-1)]).toEqual([
      [`got <a${".".repeat(keys.length)}x1>`, "got <b>", "got <c>"],
      "null",
    ]);
  });

  test("it keeps running after the end of input, which the log mentions once", async () => {
    const machine = await scenario("processes", "lines 2");
    machine.type("\x04\x04one\n\x04two\n");
    const { output, log } = await finish(machine);
    expect([gotten(output), log.match(/input has ended/g)!.length]).toEqual([
      ["got <one>", "got <two>"],
      1,
    ]);
  });
});

describe("the end of a run", () => {
  test.each([0, 1, 200, 255])(
    "shutdown(%i) powers off at once with that status",
    async (status) => {
      const machine = await scenario("processes", `shutdown ${status}`);
      expect(await machine.exited).toMatchObject({ status, output: [`shutdown ${status}`] });
    },
  );

  test("when main is aborted, the status is 1", async () => {
    const { status, log } = await (await scenario("processes", "noSuchScenario")).exited;
    expect(status).toBe(1);
    expect(log.join("\n")).toContain("process 1 aborted: Key does not exist");
  });

  test("a deadlock says who waits on what, and where", async () => {
    const { status, output, log } = await (await start("test/guests/deadlock.ts")).exited;
    expect({ status, output }).toEqual({ status: 1, output: ["hungry"] });
    expect(log.join("\n")).toMatch(
      /deadlock[^]*process 1 \(priority 1023\) waits on semaphore 1\n[^]*process 2 \(priority 10\) waits on semaphore 0\n[^]*at guest \(test\/guests\/deadlock.ts:9\)/,
    );
  });

  test("a time-out shows the same table, with the ring", async () => {
    const machine = await scenario("processes", "spin", { flood: 4 });
    await machine.expect("spinning");
    await machine.monitor.execute("inject-nmi");
    const { status, log } = await machine.exited;
    expect(status).toBe(124);
    expect(log.join("\n")).toMatch(
      /process 2 \(priority 500\) is running\n[^]*processes.ts[^]*process 3 \(priority 7\) is ready/,
    );
    expect(log).toContainEqual(expect.stringMatching(/interrupts on line 11: [1-7]$/));
    expect(log).toContain("[io] ring: HEAD=7 TAIL=7 toread=0 old_head=7");
  });
});
