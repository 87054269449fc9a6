// The three wasm modules, and what the pipeline's steps tell each other about them.
import type { CompilerOptions } from "./asconfig.js";
import type { Library } from "./library.js";

export type ModuleName = "system" | "io" | "user";

interface ModuleRules {
  /** The source of the module's root, which picks its exports. */
  root: string;
  /** The only files of the library that may declare its imports. */
  importsFrom: RegExp;
}

export const MODULES: Record<ModuleName, ModuleRules> = {
  system: {
    root: 'export * from "nucleo/system/index";',
    importsFrom: /\/(cpu|machine|io)$/,
  },
  io: {
    root: 'export * from "nucleo/io/index";',
    importsFrom: /\/(cpu|bus|system)$/,
  },
  user: {
    root: 'export { __runBody } from "nucleo/user/runtime"; import "nucleo/user/console";',
    importsFrom: /\/user\//,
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
  /** The build is for a debugger, which wants to know of its variables. */
  debug?: boolean;
  options: CompilerOptions;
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

export interface ShownType {
  kind:
    | "unsigned"
    | "signed"
    | "float"
    | "bool"
    | "function"
    | "string"
    | "array"
    | "static"
    | "typed"
    | "table"
    | "map"
    | "object";
  /** The bytes that a variable of this type takes. */
  size: number;
  /** For a class: its name, the bytes that its fields take, and each one's offset and type. */
  name?: string;
  bytes?: number;
  fields?: Record<string, [number, number]>;
  /** The type of its items, or of a map's entries. */
  item?: number;
  /** What the collector knows it by, unless it is unmanaged. */
  id?: number;
}

/** A type is named by its place in `types`, and a global or a function by asc's name for it. */
export interface Variables {
  types: ShownType[];
  globals: {
    name: string;
    symbol: string;
    file: string;
    isUsers: boolean;
    type: number;
    value?: string;
  }[];
  /** Each local has the name that gdb knows it by, and may have the lines that can see it. */
  functions: Record<
    string,
    { name: string; stored: string; type: number; from?: number; to?: number }[]
  >;
  /** Where in the module's instance each global that changes is. */
  places: Record<string, number>;
}

export interface ModuleFacts {
  /** The system calls that it makes or serves, each with its type in C: the result, then the parameters. */
  primitives: Record<string, string[]>;
  layout: ModuleLayout;
  /** Only with `debug`. */
  variables?: Variables;
  /** The hash of each of the user's files that was read. */
  sources: Record<string, string>;
  /** Each is a file of the user's, and what to print after its name. */
  warnings: [file: string, remark: string][];
}

export type JobResult = { error: string; sources: ModuleFacts["sources"] } | { facts: ModuleFacts };

/** The translation units of a program that seldom change, beside its "own". */
export const REUSED_UNITS = ["runtime", "library", "visitors"];
