// Connects running machines to the terminal: signals, typed input and the kernel's log.
import { ExitStatus } from "../abi.js";
import type { Machine } from "../harness/machine.js";
import { outputLost, statusOfSignal } from "./streams.js";

const CTRL_C = 3;
/** Ctrl-D. */
export const END_OF_INPUT = "\x04";
export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Resolves to the command's exit status if the machine fails. Otherwise it never resolves. */
export async function failureOf(machine: Machine): Promise<number> {
  return (await machine.exited).failure ? ExitStatus.BadUsage : new Promise(() => {});
}

/**
 * Waits for the machines to end. It stops them cleanly on a signal, when standard output fails, or
 * when QEMU cannot run one of them. In those cases it returns the exit status.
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

/**
 * Turns a signal into a normal exit, which removes temporary files and cannot interrupt a write.
 */
export function exitOnSignals(): void {
  for (const signal of SIGNALS) process.on(signal, () => process.exit(statusOfSignal(signal)));
}

export function showLog(machine: Machine, prefix = ""): void {
  machine.on("log", (line) => process.stderr.write(`${prefix}${line}\n`));
}

/**
 * Forwards standard input to a machine until it ends. The guest echoes input, so the terminal's
 * echo is turned off.
 */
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
