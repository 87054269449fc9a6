// What joins machines to the terminal: signals, typed input and their logs.
import { ExitStatus } from "../abi.js";
import type { Machine } from "../harness/machine.js";
import { outputLost, statusOfSignal } from "./streams.js";

const CTRL_C = 3;
/** Ctrl-D. */
export const END_OF_INPUT = "\x04";
export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Resolves only if the machine could not go on, to the status for a command that it ends. */
export async function failureOf(machine: Machine): Promise<number> {
  return (await machine.exited).failure ? ExitStatus.BadUsage : new Promise(() => {});
}

/**
 * Waits for machines to end, stopping them in good order on a signal, when nobody reads our output
 * any more, or when QEMU cannot run one. Returns the status to exit with if that is why they ended.
 */
export async function supervise(machines: Machine[]): Promise<number | undefined> {
  let status: number | undefined;
  const stop = (cause: number): void => {
    status ??= cause;
    for (const machine of machines) void machine.stop();
  };
  const onSignal = (signal: NodeJS.Signals): void => stop(statusOfSignal(signal));
  for (const signal of SIGNALS) process.on(signal, onSignal);
  void outputLost.then(() => onSignal("SIGPIPE"));
  void Promise.race(machines.map(failureOf)).then(stop);
  await Promise.all(machines.map((machine) => machine.exited));
  for (const signal of SIGNALS) process.off(signal, onSignal);
  return status;
}

/** Makes a signal an ordinary exit, which cleans up and cannot cut a file in half. */
export function exitOnSignals(): void {
  for (const signal of SIGNALS) process.on(signal, () => process.exit(statusOfSignal(signal)));
}

export function showLog(machine: Machine, prefix = ""): void {
  machine.on("log", (line) => process.stderr.write(`${prefix}${line}\n`));
}

/** Gives our standard input to a machine until it ends. The guest echoes, so the terminal must not. */
export function connectInput(machine: Machine): void {
  const { stdin } = process;
  let lineIsOpen = false;
  const onData = (data: Buffer): void => {
    if (stdin.isTTY && data.includes(CTRL_C)) process.kill(process.pid, "SIGINT");
    lineIsOpen = !/[\r\n]/.test(String.fromCharCode(data.at(-1) ?? 0));
    machine.type(data);
  };
  const onEnd = (): void => machine.type((lineIsOpen ? "\n" : "") + END_OF_INPUT);
  if (stdin.isTTY) stdin.setRawMode(true);
  stdin.on("data", onData).on("end", onEnd).resume();
  if (stdin.readableEnded) onEnd();
  void machine.exited.then(() => {
    stdin.off("data", onData).off("end", onEnd).pause();
    if (stdin.isTTY) stdin.setRawMode(false);
  });
}
