// Every kind of fault must abort only its own process, name its cause, and leak nothing.
import fs from "node:fs";
import { expect, test } from "vitest";
import { type KernelEvent, LogEvent } from "../../tools/harness/index.js";
import { display } from "../../tools/support/paths.js";
import { finish, scenario, scratchFile, start } from "../support/guest.js";

const GUEST = "test/guests/faults.ts";
const lineOf = (file: string, text: string) =>
  fs
    .readFileSync(file, "utf8")
    .split("\n")
    .findIndex((line) => line.includes(text)) + 1;

async function commit(fault: string) {
  const machine = await scenario("faults", "fault", { memory: 32 });
  await Promise.all([machine.send(fault), machine.send("the others live")]);
  const { output, log } = await finish(machine, { aborts: 1 });
  expect(output).toEqual(["the others live"]);
  return log;
}

test.each([
  ["load", "out-of-bounds memory access at 0x"],
  ["store", "out-of-bounds memory access at 0x17ffffffe"],
  ["fill", "out-of-bounds memory access"],
  ["null", "null pointer access at 0x0"],
  ["nullCopy", "null pointer access"],
  ["index", "Index out of range"],
  ["negativeIndex", "Index out of range"],
  ["negativeStore", "Index out of range"],
  ["indexInLoop", "Index out of range"],
  ["nullArray", "null pointer access"],
  ["nullLength", "null pointer access"],
  ["division", "division by zero"],
  ["overflow", "integer overflow"],
  ["unreachable", "unreachable code was reached"],
  ["indirect", "bad indirect call"],
  ["signature", "bad indirect call"],
  ["nativeStack", "stack overflow"],
  ["shadowStack", "stack overflow"],
  ["assert", "zero [nucleo] halted with status 0; è 100%d (faults.ts:"],
  ["throw", "thrown 0"],
  ["wildMessage", ""],
  ["semaphore", "bad semaphore id 1"],
  ["negativeSemaphore", "bad semaphore id -1"],
  ["kernelSemaphore", "bad semaphore id 1027"],
  ["priorityZero", "bad priority 0"],
  ["priorityAbove", "bad priority 501"],
  ["nullBody", "the body given to activate is null"],
  ["write", "bad pointer: the text"],
  ["read", "bad pointer: the buffer"],
  ["heap", "out of memory"],
])("%s: %s", async (fault, cause) => {
  const log = await commit(fault);
  expect(log).toContain(`process 3 aborted: ${cause}`);
  expect(log).toMatch(/ {4}at .* \(test\/guests\/faults.ts:\d+\)/);
});

test("a backtrace gives each function, file and line, inlined or not", async () => {
  expect(await commit("null")).toContain(
    [
      `[nucleo]     at Point.read (${GUEST}:${lineOf(GUEST, "the faulting line")})`,
      `[nucleo]     at readThrough (${GUEST}:${lineOf(GUEST, "the calling line")})`,
    ].join("\n"),
  );
});

test("a fault in a driver is a panic, whose backtrace crosses from driver to program", async () => {
  const source = fs.readFileSync("kernel/io/drivers/ce/ce.ts", "utf8");
  const driver = scratchFile(
    "ce.ts",
    source.replace("const size = message.len;", "const size = load<u32>(0x7000000 + message.len);"),
  );
  const machine = await start("examples/hello.ts", { driver });
  await machine.send("four");
  const { status, log } = await machine.exited;
  expect(status).toBe(3);
  expect(log.join("\n")).toContain(
    `kernel panic in process 1: out-of-bounds memory access at 0x7000004\n[nucleo]     at receive (${display(driver)}:${lineOf(driver, "0x7000000")})`,
  );
  expect(log.join("\n")).toMatch(
    /at receive \(kernel\/io\/net\/network.ts:\d+\)[^]*at main \(examples\/hello.ts:9\)/,
  );
});

test("the log's events say what happened, and no text can forge one", async () => {
  const forger = String.raw`export function main(): void { assert(false, "a\x1e2 0 0\x1fb"); }`;
  const machine = await start(scratchFile("forger.ts", forger));
  const events: KernelEvent[] = [];
  machine.on("event", (event) => events.push(event));
  expect((await machine.exited).status).toBe(1);
  expect(events).toMatchObject([
    { kind: LogEvent.CardReady },
    { kind: LogEvent.Aborted, subject: 1, text: "a 2 0 0 b (forger.ts:1)" },
    { kind: LogEvent.Frame, text: expect.stringMatching(/^at main/) },
    { kind: LogEvent.Halted, subject: 1 },
  ]);
});
