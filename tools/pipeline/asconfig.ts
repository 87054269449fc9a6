// The modules' compiler options, from asconfig.json, which stock `asc` reads too.
import fs from "node:fs";
import { layout } from "../abi.js";
import { UserError } from "../support/errors.js";
import { inPackage } from "../support/paths.js";

export const ASCONFIG = "asconfig.json";

/** The options that the build applies, each with asc's default. */
const DEFAULTS = {
  runtime: "incremental",
  debug: false,
  sourceMap: false,
  noAssert: false,
  memoryBase: 0,
  initialMemory: 0,
  maximumMemory: 0,
  stackSize: 0,
  /** `NAME=VALUE`: a constant, or the function that stands in for a name. */
  use: [] as string[],
};
export type CompilerOptions = typeof DEFAULTS;
/** How stock asc finds the sources. The build has library.ts for that. */
const SEARCH = ["path", "lib"];

const fixedAt = (bytes: number): Partial<CompilerOptions> => ({
  memoryBase: layout.PAGE_SIZE,
  initialMemory: bytes / layout.WASM_PAGE_SIZE,
  maximumMemory: bytes / layout.WASM_PAGE_SIZE,
});
/** What the kernel's page tables take for granted. */
const IN_LAYOUT = {
  system: fixedAt(layout.SYSTEM_MEMORY_SIZE),
  io: fixedAt(layout.IO_MEMORY_SIZE),
  user: { memoryBase: layout.USER_DATA_START },
};

/** Throws if the options of any module are unusable, so that a build fails before it compiles. */
export function checkCompilerOptions(): void {
  for (const module of ["system", "io", "user"] as const) compilerOptions(module);
}

export function compilerOptions(module: keyof typeof IN_LAYOUT): CompilerOptions {
  const { options: common = {}, targets } = JSON.parse(
    fs.readFileSync(inPackage(ASCONFIG), "utf8"),
  ) as { options?: Partial<CompilerOptions>; targets?: Record<string, Partial<CompilerOptions>> };
  const refuse = (problem: string): never => {
    throw new UserError(`${ASCONFIG}, target ${module}: ${problem}`);
  };
  const own = targets?.[module] ?? refuse("it is missing");
  const use = [...(common.use ?? []), ...(own.use ?? [])];
  const options = { ...DEFAULTS, ...common, ...own, use };
  for (const name of Object.keys(options)) {
    if (!(name in DEFAULTS) && !SEARCH.includes(name))
      refuse(`the build knows ${Object.keys(DEFAULTS).join(", ")}, and not ${name}`);
  }
  for (const [name, value] of Object.entries(IN_LAYOUT[module])) {
    if (options[name as keyof CompilerOptions] !== value)
      refuse(`${name} must be ${value}, to agree with kernel/abi/layout.ts`);
  }
  return options;
}
