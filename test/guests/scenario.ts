// One guest holds many scenarios, to spare compiling. The test types a scenario's name, and maybe
// a number. The scenario runs as a process of its own, and all its memory must come back.
import { activate, delay, freeMemory, readLine } from "nucleo";

export const PRIORITY: u32 = 500;
export const scenarios = new Map<string, (arg: u32) => void>();

/** Runs a process, and waits until the memory of it and of its descendants has come back. */
export function runToEnd(body: (arg: u32) => void, arg: u32, priority: u32): void {
  const before = freeMemory();
  assert(activate(body, arg, priority) > 0);
  while (freeMemory() != before) delay(1);
}

export function playScenario(): void {
  const words = readLine().split(" ");
  runToEnd(scenarios.get(words[0]), words.length > 1 ? u32.parse(words[1]) : 0, PRIORITY);
  console.log("nothing leaked");
}

export function memoryEnd(): usize {
  return (<usize>memory.size()) << 16;
}
