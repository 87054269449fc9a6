// Checks and optimises the module that asc has made, with binaryen.
import type { Class, Program, PropertyPrototype, Range } from "assemblyscript";
import binaryen from "binaryen";
import { type Job, MODULES, type ModuleFacts, type ModuleLayout } from "../../modules.js";

/**
 * Folds constants and drops what is unused. Inlining is left to gcc, which records what it
 * inlined, so that backtraces keep every frame.
 */
const PASSES = [
  "remove-unused-module-elements",
  "simplify-globals",
  "precompute",
  "memory-packing",
  "remove-unused-module-elements",
  // asc gives a line to `drop(call())`, and none to the call inside.
  "propagate-debug-locs",
];

const LIBRARY = "~lib/nucleo/";
const times = <T>(count: number, item: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => item(index));

const functionsOf = (module: binaryen.Module): binaryen.FunctionInfo[] =>
  times(module.getNumFunctions(), (index) =>
    binaryen.getFunctionInfo(module.getFunctionByIndex(index)),
  );
const globalsOf = (module: binaryen.Module): binaryen.GlobalInfo[] =>
  times(module.getNumGlobals(), (index) => binaryen.getGlobalInfo(module.getGlobalByIndex(index)));

/** What a module may not have. The culprit is a place, or the name of a function that it uses. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly culprit?: Range | string,
  ) {
    super(message);
  }
}

export function inspectAndOptimise(
  { module: name, driver, debug }: Job,
  module: binaryen.Module,
  program: Program,
): Pick<ModuleFacts, "layout"> {
  const layout = name === "user" ? { constants: {}, classes: {} } : describeLayout(module, program);
  if (name === "user") keepOnlyEntryPoints(module);
  binaryen.setDebugInfo(true);
  // A global that is never written, or never read, would go. But a debugger wants it; and what a
  // driver uses would change the kernel's C, which is otherwise compiled once for all drivers.
  module.runPasses(PASSES.filter((pass) => pass !== "simplify-globals" || !(driver ?? debug)));

  const functions = functionsOf(module);
  const imports = [...functions, ...globalsOf(module)].filter((item) => item.module);
  for (const item of imports) {
    const file = item.name.replace(/\/[^/]*$/, "");
    if (file.startsWith(LIBRARY) && MODULES[name].importsFrom.test(file)) continue;
    throw new Refusal(
      `\`${item.base}\` is declared but not defined, and there is no JavaScript host to supply it`,
      item.name,
    );
  }
  const allocator = functions
    .filter((item) => /^~lib\/rt\/.*\/__(alloc|new)$/.test(item.name))
    .at(-1);
  if (name !== "user" && allocator) {
    throw new Refusal(
      "the kernel has no heap, so `new`, arrays and building strings are not available in it: use `memory.data`, `Table` and `Message.allocate()`",
      allocator.name,
    );
  }
  return {
    layout,
  };
}

function keepOnlyEntryPoints(module: binaryen.Module): void {
  const exports = times(module.getNumExports(), (index) =>
    binaryen.getExportInfo(module.getExportByIndex(index)),
  );
  const main = exports.find(
    ({ name, kind }) => name === "main" && kind === binaryen.ExternalFunction,
  );
  const signature = main && binaryen.getFunctionInfo(module.getFunction(main.value));
  if (signature?.params !== binaryen.none || signature.results !== binaryen.none) {
    throw new Refusal("a program must have `export function main(): void`");
  }
  for (const { name, kind } of exports) {
    if (name !== "main" && kind !== binaryen.ExternalMemory) module.removeExport(name);
  }
  module.addFunctionExport(`${LIBRARY}user/runtime/__runBody`, "runBody");
}

function describeLayout(module: binaryen.Module, program: Program): ModuleLayout {
  const layout: ModuleLayout = { constants: {}, classes: {} };
  for (const { name, mutable, init, type } of globalsOf(module)) {
    if (mutable || !init || type !== binaryen.i32 || !name.startsWith(LIBRARY)) continue;
    const { value } = binaryen.getExpressionInfo(init) as binaryen.ConstInfo;
    layout.constants[name.slice(LIBRARY.length)] = Number(value);
  }
  for (const [name, element] of program.instancesByName) {
    const { nextMemoryOffset: size, members } = element as Class;
    if (!name.startsWith(LIBRARY) || !size || !members) continue;
    const fields: Record<string, [number, number]> = {};
    for (const [field, member] of members) {
      const property = (member as PropertyPrototype).instance;
      if (property?.isField) fields[field] = [property.memoryOffset, property.type.byteSize];
    }
    layout.classes[name.slice(LIBRARY.length)] = { size, fields };
  }
  return layout;
}

/** The value of each global that never changes, by its name. */
export function constantsOf(module: binaryen.Module): Map<string, string> {
  const constants = new Map<string, string>();
  for (const { name, mutable, init } of globalsOf(module)) {
    if (mutable || !init) continue;
    const { value } = binaryen.getExpressionInfo(init) as binaryen.ConstInfo;
    const wide = value as { low: number; high: number };
    const isWide = typeof value === "object";
    constants.set(
      name,
      String(isWide ? (BigInt(wide.high) << 32n) | BigInt(wide.low >>> 0) : value),
    );
  }
  return constants;
}
