// The options of a build, and the values that each may have.
import * as z from "zod";
import type { Shape } from "../exercise/shape.js";
import { FLAG, type OptionSchemas } from "../support/validation.js";
import type { Library } from "./library.js";

export interface BuildOptions {
  /** A file, or an exercise folder, whose driver replaces kernel/io/drivers/ce/ce.ts. */
  driver?: string;
  /** The driver's card and primitives, if not those that its folder names. */
  shape?: Shape;
  /** Files to put over the kernel's, by the name that imports them. */
  overlay?: Library;
  /** No optimisation, so that a debugger can step; and the heap is checked. */
  debug?: boolean;
  /** A kernel that reports its events for a trace. */
  trace?: boolean;
  /** A kernel that lets the program time arrivals, for marking. */
  examiner?: boolean;
  /** Constants for the program, as asc's `--use` gives them: the collector's settings, for one. */
  constants?: Record<string, number>;
  /** Fail on any warning in our own C. */
  strict?: boolean;
}

export const PATH = z.string().min(1).describe("a path");

export const BUILD_OPTIONS = {
  driver: PATH,
  shape: z.object().describe("an object"),
  overlay: z.record(z.string(), PATH).describe("an object whose values are paths"),
  debug: FLAG,
  trace: FLAG,
  examiner: FLAG,
  constants: z.record(z.string(), z.number()).describe("an object whose values are numbers"),
  strict: FLAG,
} satisfies OptionSchemas<BuildOptions>;
