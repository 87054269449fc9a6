// Runs one check, or a set of walks, in a new machine, and collects the result.
import { LogEvent } from "../abi.js";
import { prepare } from "../harness/boot.js";
import type { BootOptions } from "../harness/options.js";
import type { KernelEvent } from "../harness/log.js";
import { Machine } from "../harness/machine.js";
import type { Check, Exercise } from "../exercise/exercise.js";
import type { Build } from "../pipeline/build.js";
import { UserError } from "../support/errors.js";
import { Pool } from "../support/pool.js";
import { firmware } from "./firmware.js";

/**
 * The guest's clock is its instruction count, and the kernel's own deadline ends a hang: so a
 * verdict does not depend on the host. The time-out is only for a machine that has lost its kernel.
 */
const MACHINE: BootOptions = { accel: "tcg", memory: 32, timeout: 600 };
const QEMU_ARGS = ["-icount", "shift=7,sleep=off", "-vga", "none", "-machine", "acpi=off"];
/** guest/firmware.S looks for the card in this slot. */
const CARD = { loopback: "on", addr: 3 };
/** WALKS in guest/protocol.ts. */
const WALKS = 0xff;
const machines = new Pool();

/** A check; or the script of some walks, as guest/user/walks.ts reads it. */
export type Play = Check | string[];

export interface Trial {
  play: Play;
  passed: boolean;
  /** The requirements that it was told to leave out, and those that it asked about. */
  excused: string[];
  reliedOn: string[];
  status: number;
  /** The lines that the checks printed. */
  story: string[];
  events: KernelEvent[];
  /** What the driver logged. */
  logged: string[];
  /** The card's explanations. */
  mistakes: string[];
}

export const linesOf = (story: string[], label: string): string[] =>
  story.filter((line) => line.startsWith(`${label}: `)).map((line) => line.slice(label.length + 2));

export interface Setting {
  exercise: Exercise;
  built: Build;
  /** More words for the kernel's command line. */
  kernelArgs?: string[];
}

/**
 * The machine's address says what to run: see tools/marker/guest/user/story.ts. It is never 0.
 * The last check about `anyTime` also has a message arrive during `init`: see ARRIVES_EARLY.
 */
export async function bootCheck(
  { exercise, built, kernelArgs = [] }: Setting,
  play: Play,
  excused: string[],
  trace = false,
): Promise<Machine> {
  const bits = excused.reduce((sum, name) => sum + 2 ** exercise.subjects.indexOf(name), 0);
  const early = play === exercise.checks.findLast(({ about }) => about === "anyTime");
  const isWalk = Array.isArray(play);
  const what = isWalk ? WALKS : exercise.checks.indexOf(play);
  const script = isWalk ? ["-fw_cfg", `name=opt/walks,string=${play.join(" ")} `] : [];
  const setup = await prepare(built, {
    ...MACHINE,
    card: CARD,
    qemuArgs: [...QEMU_ARGS, "-bios", await firmware(), ...script],
    kernelArgs: ["deadline=60", ...kernelArgs],
    address: (early ? 2 ** 29 : 2 ** 28) + bits * 256 + what,
    trace,
  });
  // Backtraces are looked up later, and only if they are needed.
  return new Machine({ ...setup, symbols: undefined });
}

export function runTrial(setting: Setting, play: Play, excused: string[] = []): Promise<Trial> {
  return machines.run(async () => {
    const machine = await bootCheck(setting, play, excused);
    const [events, mistakes]: [KernelEvent[], string[]] = [[], []];
    machine.on("event", (event) => events.push(event));
    machine.on("mistake", (sentence) => mistakes.push(sentence));
    const { status, output: story, log } = await machine.exited;
    // A fault of the marker's own machine must not become a student's zero.
    if (events.length === 0 && log.every((line) => !line.startsWith("[nucleo]")))
      throw new UserError(`the marker's machine did not start:\n${log.join("\n")}`);
    const passed = status === 0 && story.at(-1) === "passed";
    return {
      play,
      passed,
      excused,
      reliedOn: linesOf(story, "relies"),
      status,
      story,
      events: passed ? [] : events,
      logged: events.filter(({ kind }) => kind === LogEvent.DriverSays).map(({ text }) => text),
      mistakes,
    };
  });
}
