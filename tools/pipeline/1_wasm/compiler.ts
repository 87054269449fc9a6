// The list of our changes to asc's compiler, and the compiler class that has them all.
import { BaseCompiler, type CompilerChange } from "./base_compiler.js";
import { recordLocalScopes } from "./debug_info/local_scopes.js";
import { limitStaticMemory } from "./diagnostics/static_memory.js";
import { warnOfDifferences } from "./diagnostics/warnings.js";
import { acceptAnyConsoleValues } from "./extensions/console_values.js";
import { acceptForOf } from "./extensions/for_of.js";
import { fixCalls } from "./fixes/calls.js";
import { fixClasses } from "./fixes/classes.js";
import { fixControlFlow } from "./fixes/control_flow.js";
import { fixEvaluationOrder } from "./fixes/evaluation_order.js";
import { fixLargeLiterals } from "./fixes/large_literals.js";
import { fixNarrowArithmetic } from "./fixes/narrow_integers/arithmetic.js";
import { fixNarrowWrapping } from "./fixes/narrow_integers/wrapping.js";
import { fixOperands } from "./fixes/operands.js";
import { fixScopes } from "./fixes/scopes.js";
import { fixStaticMembers } from "./fixes/static_members.js";
import { keepBacktracesExact } from "./debug_info/backtraces.js";
import { addDriverSteps } from "./passes/driver_steps.js";
import { trimShadowStack } from "./passes/shadow_stack.js";

/**
 * Each change sees a node before the changes below it do, and stock asc sees it last. A change may
 * pass on a rewritten node, so those that read the user's own syntax come first.
 *
 * Two more changes apply before compiling: fixes/parser.ts and extensions/void_return.ts.
 */
const CHANGES: CompilerChange[] = [
  // Debug information. These come first so that they cover the code that the others generate.
  recordLocalScopes, // gdb shows only the variables that are in scope
  keepBacktracesExact, // no frame or line is lost to asc's inlining

  addDriverSteps, // only for marking: the points at which a driver can be preempted

  // TypeScript that stock AssemblyScript rejects.
  acceptForOf,
  acceptAnyConsoleValues,

  warnOfDifferences, // code that compiles, but means something else in JavaScript
  limitStaticMemory, // data that does not fit gets an error at its own line

  // Code that stock AssemblyScript compiles to a wrong result.
  fixStaticMembers, // `this` and `super` in static methods
  fixClasses, // the order of field initialisers; interfaces; readonly fields
  fixCalls, // calls through function values; `super` accessors
  fixScopes, // names that resolve to the wrong variable
  fixControlFlow, // statements that are dropped after a `break`
  fixLargeLiterals, // literals of 2^31 and more
  fixNarrowArithmetic, // 8-bit and 16-bit operands. Must precede fixOperands, which compiles comparisons
  fixNarrowWrapping, // 8-bit and 16-bit values that keep their upper bits
  fixOperands, // operands that get the wrong type, or are collected too early
  fixEvaluationOrder, // expressions that are evaluated twice, or never

  trimShadowStack, // speed only: fewer references are copied for the garbage collector
];

export const Compiler = CHANGES.reduceRight((Base, change) => change(Base), BaseCompiler);
