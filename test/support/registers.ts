// Inspects a running guest and its ce card through QEMU's monitor.
import type { Machine } from "../../tools/harness/index.js";
import { TIMEOUT_MS } from "./timeouts.js";

/** Offsets; those of BAR1 follow the 16 of BAR0. */
export enum Reg {
  HEAD = 0,
  TAIL = 4,
  RING = 8,
  TXHEAD = 16,
  TXTAIL = 20,
  TXRING = 24,
  ADDRESS = 28,
  DROPPED = 32,
  ERRORS = 36,
  CONTROL = 40,
  MARK = 44,
}

type HasMonitor = Pick<Machine, "monitor">;

export const monitorCommand = (machine: HasMonitor, line: string) =>
  machine.monitor.execute<string>("human-monitor-command", { "command-line": line });

export async function readRegister(machine: Machine, register: Reg) {
  const info = await monitorCommand(machine, "info pci");
  const bars = /edce:1234[^]*?BAR0: I\/O at (\w+)[^]*?BAR1: I\/O at (\w+)/.exec(info)!;
  const port = register < 16 ? Number(bars[1]) + register : Number(bars[2]) + register - 16;
  return Number(/= (\w+)/.exec(await monitorCommand(machine, `i /w ${port}`))![1]);
}

/** Polls until the condition is true. Each poll is a round trip to QEMU, so no sleep is needed. */
export async function until(condition: () => Promise<boolean>) {
  const end = performance.now() + TIMEOUT_MS.condition;
  while (!(await condition()))
    if (performance.now() > end) throw new Error(`never came true: ${condition}`);
}

export const untilRegister = (machine: Machine, register: Reg, value: number) =>
  until(async () => (await readRegister(machine, register)) === value);

/** Waits until the CPU halts, which it does only when every process is blocked. */
export const untilIdle = (machine: HasMonitor) =>
  until(async () => /HLT=1/.test(await monitorCommand(machine, "info registers")));

export async function interruptCount(machine: Machine) {
  const irq = /edce:1234[^]*?IRQ (\d+)/.exec(await monitorCommand(machine, "info pci"))![1];
  const counts = (await monitorCommand(machine, "info irq")).split("i8259").slice(1).join();
  return Number(new RegExp(`^ ?${irq}: (\\d+)`, "m").exec(counts)?.[1] ?? 0);
}
