// The three wasm modules, and what the pipeline's steps tell each other about them.
import { layout } from "../abi.js";
import type { Library } from "./library.js";

export type ModuleName = "system" | "io" | "user";

interface ModuleRules {
  /** The source of the module's root, which picks its exports. */
  root: string;
  /** The only files of the library that may declare its imports. */
  importsFrom: RegExp;
  /** The functions that stand in for names of the standard library's, or that rewrites call. */
  aliases: Record<string, string>;
  memoryBase: number;
  /** The size of a kernel module's memory. A program's grows. */
  fixedSize?: number;
}

export const MODULES: Record<ModuleName, ModuleRules> = {
  system: {
    root: 'export * from "nucleo/system/index";',
    importsFrom: /\/(cpu|machine|io)$/,
    aliases: { abort: "system/diagnosis/faults/failInSystem" },
    memoryBase: layout.PAGE_SIZE,
    fixedSize: layout.SYSTEM_MEMORY_SIZE,
  },
  io: {
    root: 'export * from "nucleo/io/index";',
    importsFrom: /\/(cpu|bus|system)$/,
    aliases: { abort: "io/kit/services/fail" },
    memoryBase: layout.PAGE_SIZE,
    fixedSize: layout.IO_MEMORY_SIZE,
  },
  user: {
    root: 'export { __runBody } from "nucleo/user/runtime"; import "nucleo/user/console";',
    importsFrom: /\/user\//,
    aliases: {
      abort: "user/runtime/abortProcess",
      seed: "user/runtime/randomSeed",
      trace: "user/console/printTrace",
      console: "user/console/Console",
      __show: "user/show/show",
    },
    memoryBase: layout.USER_DATA_START,
  },
};

/** What the compiler process is asked to do. */
export interface Job {
  module: ModuleName;
  /** Where it writes the module's C. */
  folder: string;
  /** The program's file, for `user`. */
  program?: string;
  /** A file that replaces kernel/io/drivers/ce/ce.ts, for `io`. */
  driver?: string;
  /** Where the module's data starts, if not where its rules say. */
  memoryBase?: number;
  /** Where the user is, for the paths in errors. */
  cwd: string;
  library: Library;
  /** Constants that the source can name, such as those of kernel/flags.d.ts. */
  flags: Record<string, number>;
}

/** What a debugger needs to read a kernel module's memory. */
export interface ModuleLayout {
  /** The value of each constant, by `file/name`. */
  constants: Record<string, number>;
  /** For each unmanaged class, its size and each field's offset and size. */
  classes: Record<string, { size: number; fields: Record<string, [number, number]> }>;
}

export interface ModuleFacts {
  /** The system calls that it makes or serves, each with its type in C: the result, then the parameters. */
  primitives: Record<string, string[]>;
  layout: ModuleLayout;
  /** The hash of each of the user's files that was read. */
  sources: Record<string, string>;
}

export type JobResult = { error: string; sources: string[] } | { facts: ModuleFacts };

/** The translation units of a program that seldom change, beside its "own". */
export const REUSED_UNITS = ["runtime", "library", "visitors"];
