// Runs one of a guest program's scenarios. A guest holds many, to save compiling. The test types a
// scenario's name and an optional number. The scenario runs in its own process, and must leak no
// memory.
import { activate, delay, freeMemory, readLine } from "nucleo";

export const PRIORITY: u32 = 500;
export const scenarios = new Map<string, (arg: u32) => void>();

/** Runs a process, and waits until its memory and that of its descendants has been freed. */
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
