// Runs a trial: boots a machine with a plan, and collects its records. A record is a line of output,
// with a kind and some fields between tabs. A plan is a list of words:
//   check=NAME       runs that check. Without it, the plan has walks: see guest/engine/user/walks.ts.
//   waive=NAME       tells the checks not to rely on this requirement or role.
//   round=N          skips the rounds of races before this one.
//   tell=1           lists and describes the items of each walk.
//   !                makes the device act during `init`.
import os from "node:os";
import { DEVICE_SLOT, EXAMINER_PORT, LogEvent } from "../abi.js";
import type { Check, Exercise } from "../exercise/exercise.js";
import { prepare } from "../harness/boot.js";
import type { KernelEvent } from "../harness/log.js";
import { Machine } from "../harness/machine.js";
import type { Build } from "../pipeline/build.js";
import { firmwareFile } from "../qemu/build.js";
import { UserError } from "../support/errors.js";
import { Pool } from "../support/pool.js";

export const ALL_WALKS = ["a1"];
export const planFor = ({ name }: Check): string[] => [`check=${name}`];

type RecordKind =
  | ("sent" | "expected" | "story" | "passed" | "failed")
  /** The failure is that the driver is stuck, aborted a good call, or accepted a bad one. */
  | ("stalled" | "aborted" | "badCall")
  | ("relies" | "again" | "checkpoint" | "race" | "walk" | "item" | "together");

export interface Setting {
  exercise: Exercise;
  built: Build;
  /** More words for the kernel's command line. */
  kernelArgs?: string[];
}

export class Trial {
  status = 0;
  readonly records: string[][] = [];
  readonly events: KernelEvent[] = [];
  /** The device's own explanations of what the driver did wrong. */
  readonly complaints: string[] = [];

  constructor(readonly plan: string[]) {}

  get passed(): boolean {
    return this.status === 0 && !!this.last("passed");
  }

  /** The fields of each record of this kind. */
  all(kind: RecordKind): string[][] {
    return this.records.filter(([its]) => its === kind).map((record) => record.slice(1));
  }

  last(kind: RecordKind): string[] | undefined {
    return this.records.findLast(([its]) => its === kind)?.slice(1);
  }

  eventsOf(...kinds: LogEvent[]): KernelEvent[] {
    return this.events.filter(({ kind }) => kinds.includes(kind));
  }
}

/**
 * The guest's clock is its instruction count, and the kernel's own deadline ends a hang, so a verdict
 * does not depend on the host. The time-out is only for a machine whose kernel has stopped working.
 */
export async function bootPlan(setting: Setting, plan: string[], trace = false): Promise<Machine> {
  const { built, kernelArgs = [] } = setting;
  const setup = await prepare(built, {
    accel: "tcg",
    memory: 32,
    timeout: 600,
    address: 0x10203040,
    card: { loopback: "on", addr: DEVICE_SLOT.toString(16) },
    qemuArgs: [
      ...(built.shape?.device ? ["-global", `ts-device.examiner-port=${EXAMINER_PORT}`] : []),
      ...["-icount", "shift=7,sleep=off", "-fw_cfg", `name=opt/plan,string=${plan.join(" ")}`],
      // The machine starts faster without the hardware that the kernel can do without.
      ...["-vga", "none", "-machine", "acpi=off,smm=off,vmport=off", "-cpu", "qemu64,-apic"],
    ],
    kernelArgs: ["deadline=60", ...kernelArgs],
    trace,
  });
  setup.args.push("-bios", firmwareFile(setup.qemu, "qboot.rom"));
  // Backtraces are looked up later, and only if they are needed.
  return new Machine({ ...setup, symbols: undefined });
}

/** The extra machine uses a core while another is starting or stopping. */
const machines = new Pool(os.availableParallelism() + 1);

async function runOnce(setting: Setting, plan: string[]): Promise<Trial> {
  const trial = new Trial(plan);
  const machine = await bootPlan(setting, plan);
  machine.on("event", (event) => trial.events.push(event));
  machine.on("mistake", (sentence) => trial.complaints.push(sentence));
  machine.on("line", (line) => line.includes("\t") && trial.records.push(line.split("\t")));
  const { status, log, failure, deviceFailed } = await machine.exited;
  // A fault of the marker's own machine must not become a student's zero.
  if (trial.events.length === 0 && log.every((line) => !line.startsWith("[nucleo]")))
    throw new UserError(`the marker's machine did not start:\n${log.join("\n")}`);
  if (failure && deviceFailed) trial.complaints.push(failure);
  return Object.assign(trial, { status });
}

/** Runs a plan on as many machines as it asks for. Returns the trial that decides it. */
export async function runTrial(
  setting: Setting,
  plan: string[],
  waived: string[] = [],
): Promise<Trial> {
  const waivers = waived.flatMap((name) => [name, ...setting.exercise.rolesOf(name)]);
  const words = [...plan, ...waivers.map((name) => `waive=${name}`)];
  const run = (extra: string[] = []): Promise<Trial> =>
    machines.run(() => runOnce(setting, [...extra, ...words]));
  let trial = await run();
  while (!trial.passed && trial.last("checkpoint")) trial = await run(trial.last("checkpoint"));
  const other = trial.passed && trial.last("again") && (await run(trial.last("again")));
  return other && !other.passed ? other : trial;
}
