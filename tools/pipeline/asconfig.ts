// Reads and checks the compiler options of the three modules in asconfig.json, which stock `asc`
// reads too.
import { z } from "zod";
import { layout } from "../abi.js";
import { UserError } from "../support/errors.js";
import { readJsonFile } from "../support/json_file.js";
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
  /** Each is `NAME=VALUE`: defines a constant, or names the function that implements a built-in. */
  use: [] as string[],
};
export type CompilerOptions = typeof DEFAULTS;

const FLAG = z.boolean("must be true or false");
const NUMBER = z.int("must be a whole number");
const OPTIONS = z
  .strictObject(
    {
      runtime: z.enum(["stub", "minimal", "incremental"], "must be stub, minimal or incremental"),
      debug: FLAG,
      sourceMap: FLAG,
      noAssert: FLAG,
      memoryBase: NUMBER,
      initialMemory: NUMBER,
      maximumMemory: NUMBER,
      stackSize: NUMBER,
      use: z.array(z.string(), "must be a list of NAME=VALUE strings"),
      // These tell stock asc where the sources are. Our build uses library.ts instead.
      path: z.unknown(),
      lib: z.unknown(),
    },
    {
      error: (issue) =>
        issue.code === "unrecognized_keys"
          ? `may set ${Object.keys(DEFAULTS).join(", ")}, and not ${issue.keys[0]}`
          : "must be an object of options",
    },
  )
  .partial();
const FILE = z.object({
  options: OPTIONS.default({}),
  targets: z.object({ system: OPTIONS, io: OPTIONS, user: OPTIONS }, "must be an object"),
});

const fixedAt = (bytes: number): Partial<CompilerOptions> => ({
  memoryBase: layout.PAGE_SIZE,
  initialMemory: bytes / layout.WASM_PAGE_SIZE,
  maximumMemory: bytes / layout.WASM_PAGE_SIZE,
});
/** The options that the kernel's page tables depend on. */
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
  const { options: common, targets } = readJsonFile(inPackage(ASCONFIG), FILE);
  const own = targets[module];
  const use = [...(common.use ?? []), ...(own.use ?? [])];
  const options = { ...DEFAULTS, ...common, ...own, use };
  for (const [name, value] of Object.entries(IN_LAYOUT[module])) {
    if (options[name as keyof CompilerOptions] !== value)
      throw new UserError(
        `${ASCONFIG}, target ${module}: ${name} must be ${value}, to agree with kernel/abi/layout.ts`,
      );
  }
  return options;
}
