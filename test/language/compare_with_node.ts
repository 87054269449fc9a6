// Runs one source on the kernel and on Node, and compares the output. Node's side uses TypeScript's
// own transpiler and the few definitions below, so it shares no code with the product.
import vm from "node:vm";
import ts from "typescript";
import { onTestFinished } from "vitest";
import { type BootOptions, boot } from "../../tools/harness/index.js";
import { range, scratchFile } from "../support/guest.js";

/** JavaScript definitions of AssemblyScript's own names. */
const ON_NODE = `
  const i32 = (x) => x | 0, u32 = (x) => x >>> 0, f64 = Number, f32 = Math.fround;
  const u8 = (x) => x & 255, i8 = (x) => (x << 24) >> 24;
  const u16 = (x) => x & 65535, i16 = (x) => (x << 16) >> 16;
  const i64 = (x) => BigInt.asIntN(64, BigInt(x)), u64 = (x) => BigInt.asUintN(64, BigInt(x));
  const StaticArray = { fromArray: (list) => [...list] };
  String.UTF8 = {
    encode: (text) => new TextEncoder().encode(text).slice().buffer,
    byteLength: (text) => new TextEncoder().encode(text).length,
    decode: (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes),
  };
  for (const [kind, method] of [[Map, "keys"], [Map, "values"], [Set, "values"]]) {
    const iterator = kind.prototype[method];
    kind.prototype[method] = function () { return [...iterator.call(this)]; };
  }
  Object.getPrototypeOf(Int8Array).wrap = function (...args) { return new this(...args); };
  const Int64Array = BigInt64Array;
  for (const name of ["getInt64", "getUint64", "setInt64", "setUint64"])
    DataView.prototype[name] = DataView.prototype[name.replace("et", "etBig")];
  Date.fromString = (text) => new Date(text);
`;

export interface Case {
  /** The case's own declarations, with names that no other case uses. */
  top?: string;
  /** Statements that print. */
  body: string;
}

export interface Trial extends BootOptions {
  /** Code that every case may use. Its `reset(step)` is called before each case. */
  prelude: string;
  cases: Case[];
  /** How often each case runs. */
  rounds?: number;
}

const textOf = ({ top, body }: Case) => (top ? `${top}\n${body}` : body);

export const programOf = ({ prelude, cases, rounds = 1 }: Trial) => `${prelude}
${cases.map(({ top = "", body }, index) => `${top}\nfunction case${index}(): void {\n${body}\n}`).join("\n")}
const CASES: (() => void)[] = [${cases.map((_, index) => `case${index}`)}];
function play(step: i32): void {
  reset(step);
  CASES[i32(step / ${rounds})]();
}`;

const FAULT = "(a fault)";

/** What each step prints. One that throws ends with FAULT. */
function onNode(trial: Trial, steps: number) {
  process.env.TZ = "UTC";
  const compilerOptions = { target: ts.ScriptTarget.ES2022 };
  const { outputText } = ts.transpileModule(programOf(trial), { compilerOptions });
  let lines: string[] = [];
  const log = (...values: unknown[]) => lines.push(values.map(String).join(" "));
  const context = vm.createContext({ console: { log }, TextEncoder, TextDecoder });
  vm.runInContext(`"use strict"; ${ON_NODE}${outputText}`, context);
  return range(steps).map((step) => {
    lines = [];
    try {
      context.play(step);
    } catch (error) {
      if (String(error).startsWith("ReferenceError")) throw error;
      lines.push(FAULT);
    }
    return lines;
  });
}

/** After a fault, a new process goes on with the next step. */
const mainOf = (steps: number) => `
import { activate, semInit, semSignal, semWait, shared } from "nucleo";
const nextStep = shared(4);
const stepsEnded = semInit(0);
function playTheRest(_: u32): void {
  for (let step = load<i32>(nextStep); step <= ${steps}; step++) {
    store<i32>(nextStep, step + 1);
    console.log("#", step);
    if (step < ${steps}) play(step);
  }
}
export function main(): void {
  while (load<i32>(nextStep) <= ${steps}) {
    activate(playTheRest, 0, 2);
    activate((_: u32): void => semSignal(stepsEnded), 0, 1);
    semWait(stepsEnded);
    console.log("${FAULT}");
  }
}`;

async function inKernel(trial: Trial, steps: number) {
  const program = scratchFile("generated.ts", programOf(trial) + mainOf(steps));
  const machine = await boot(program, { nic: "none", timeout: 300, ...trial });
  onTestFinished(async () => void (await machine.stop()));
  const { output } = await machine.exited;
  const printed = range(steps + 1).map((): string[] => []);
  let lines: string[] = [];
  for (const line of output) {
    if (/^# \d+$/.test(line)) lines = printed[Number(line.slice(2))];
    else lines.push(line);
  }
  return printed;
}

/** The cases whose output differs, shortest first, each with its shortest failing round. */
export async function differences(trial: Trial) {
  const { cases, rounds = 1 } = trial;
  const steps = cases.length * rounds;
  const ours = await inKernel(trial, steps);
  const found = onNode(trial, steps).flatMap((node, step) => {
    const at = [...node, undefined].findIndex((line, number) => line !== ours[step][number]);
    if (at < 0) return [];
    const code = textOf(cases[Math.floor(step / rounds)]);
    const after = node.slice(Math.max(0, at - 3), at).join(" | ");
    return [{ code, story: `after: ${after}\nNode:  ${node[at]}\nhere:  ${ours[step][at]}` }];
  });
  found.sort((a, b) => a.code.length - b.code.length || a.story.length - b.story.length);
  return found.filter(({ code }, index) => found.findIndex((each) => each.code === code) === index);
}

export const describeDifferences = (found: { code: string; story: string }[]) =>
  found.map(({ code, story }) => `${code}\n${story}\n`).join("\n");
