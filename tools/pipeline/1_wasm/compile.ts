// Step 1 of the build: compiles AssemblyScript to wasm with asc, and reports its errors and
// warnings.
import path from "node:path";
import * as as from "assemblyscript";
import binaryen from "binaryen";
import { CompileError } from "../../support/errors.js";
import { CE_DRIVER, partFor, primitiveExports } from "../library.js";
import { type Job, MODULES, type ModuleFacts, type ModuleName } from "../modules.js";
import { checkAndOptimise, constantsOf } from "./passes/check_and_optimise.js";
import { checkDeviceExports } from "./passes/device_exports.js";
import { Refusal } from "./passes/refusal.js";
import type { BaseCompiler } from "./base_compiler.js";
import { Compiler } from "./compiler.js";
import { addStandardLibrary } from "./library/parsed.js";
import type { Patched } from "./library/patches.js";
import {
  type Problem,
  describeProblems,
  describeWarnings,
  placeOf,
} from "./diagnostics/messages.js";
import { addVoidReturnTypes } from "./extensions/void_return.js";
import type { Sources } from "./sources.js";
import { variablesOf } from "./debug_info/variables.js";

/** asc identifies a runtime by its index in this list. */
const RUNTIMES = ["stub", "minimal", "incremental"];

/**
 * Our heap replaces asc's incremental runtime. The exports of a top-level library file are global,
 * which is how asc finds these functions.
 */
const HEAP_RUNTIME = `export {
  __new, __newCopy, __renew, __link, __visit, __collect, __pin, __unpin, __alloc, __realloc, __free
} from "nucleo/user/heap/index";`;

/**
 * The marker's driver API is large. Exporting all of it makes the kernel's C, which is cached, the
 * same for every driver. A method cannot be exported, so a function that never runs calls each one.
 */
const MARKED_API = `export {
  activateInterruptProcess, inb, inl, inw, log, outb, outl, outw, semInit, semSignal, semTryWait,
  semWait, semWaitUntil, waitForInterrupt
} from "nucleo/driver";
import { Message, UserBuffer } from "nucleo/driver";
export function methods(buffer: UserBuffer): void {
  Message.at(UserBuffer.check(0, 0).physicalAddress(0));
  Message.allocate().free();
  buffer.read(0, buffer.readU32()), buffer.write(0, <u32>buffer.readU64());
  buffer.writeU8(0), buffer.writeU32(0), buffer.writeU64(0);
}`;

const { DiagnosticCode: Code } = as;
/** asc warnings that do not matter here. They are about other hosts, inlining or style. */
const HARMLESS = [
  Code.Only_variables_functions_and_enums_become_WebAssembly_module_exports,
  Code.Exchange_of_0_values_is_not_supported_by_all_embeddings,
  Code.Conversion_from_type_0_to_1_will_require_an_explicit_cast_when_switching_between_32_64_bit,
  Code.Function_0_cannot_be_inlined_into_itself,
  Code.Function_0_is_virtual_and_will_not_be_inlined,
  Code.Mutable_value_cannot_be_inlined,
  Code.Property_0_is_always_assigned_before_being_used,
  Code.Definitive_assignment_has_no_effect_on_local_variables,
  Code.Expression_resolves_to_unusual_type_0,
];

export interface Compiled {
  wasm: Uint8Array;
  /** Its `sources` are real paths. */
  sourceMap: { version: 3; sources: string[]; names: string[]; mappings: string };
  /**
   * For each source that we have patched, a function that maps its lines back to the file on disk.
   */
  linesOnDisk: Patched["lineOnDisk"][];
  facts: Omit<ModuleFacts, "primitives">;
}

function optionsFor(job: Job): as.Options {
  const { runtime, debug, use, ...rest } = job.options;
  const options = Object.assign(new as.Options(), rest, {
    debugInfo: debug,
    runtime: RUNTIMES.indexOf(runtime),
  });
  // Stock asc sees each folder of kernel/ as a package. In our build they are all inside "nucleo".
  for (const [alias = "", value = ""] of use.map((each) => each.split("=")))
    as.addGlobalAlias(options, alias, value.replace("~lib/", "~lib/nucleo/"));
  for (const [flag, value] of Object.entries(job.flags))
    as.addGlobalAlias(options, flag, String(value));
  return options;
}

function parse(name: ModuleName, job: Job, program: as.Program, sources: Sources): void {
  addStandardLibrary(program, sources);
  const isKernel = name === "system" || name === "io";
  const primitives = isKernel ? primitiveExports(partFor(name, job.library)) : [];
  const isMarking = name === "io" && "nucleo/driver" in job.library;
  const hasHeap = job.options.runtime === "incremental";
  if (hasHeap) as.parse(program, HEAP_RUNTIME, "~lib/heap_runtime.ts", false);
  const runtime = `import "${hasHeap ? "heap_runtime" : `rt/index-${job.options.runtime}`}";`;
  as.parse(
    program,
    [runtime, MODULES[name].root, ...primitives, ...(isMarking ? [MARKED_API] : [])].join("\n"),
    "~lib/nucleo/root.ts",
    true,
  );
  if (name === "user" && job.program) {
    const main = sources.read(path.basename(job.program).replaceAll("\\", "_"), job.program);
    as.parse(program, main.text, main.name, true);
  }
  // A device's wasm, and so its saved state, must not depend on the name of its file.
  if (job.device) as.parse(program, sources.read("device.ts", job.device).text, "device.ts", true);
  for (let next; (next = as.nextFile(program)) !== null;) {
    const found = sources.find(next, as.getDependee(program, next) ?? "");
    as.parse(program, found?.text ?? null, found?.name ?? `${next}.ts`, false);
  }
  for (const source of program.sources) {
    if (sources.get(source.normalizedPath)?.owner === "user")
      addVoidReturnTypes(source, program.diagnostics);
  }
}

/** A driver or a device may import only its own API, and no other file of ours or of the host. */
function checkImports(source: as.Source | undefined, kind: "driver" | "device"): void {
  const forbidden = source?.statements.find((statement) => {
    const from = (statement as { path?: { value: string } | null }).path?.value;
    return from !== undefined && from !== `nucleo/${kind}`;
  });
  if (forbidden) throw new Refusal(`a ${kind} may import only "nucleo/${kind}"`, forbidden.range);
}

export async function compile(name: ModuleName, job: Job, sources: Sources): Promise<Compiled> {
  const program = as.newProgram(optionsFor(job));
  const ownFile = job.program ?? job.driver ?? job.device;
  let compiler: BaseCompiler | undefined;
  const reported = (kind: as.DiagnosticCategory): Problem[] =>
    program.diagnostics
      .filter(({ category }) => category === kind)
      .filter(({ code }) => kind === as.DiagnosticCategory.Error || !HARMLESS.includes(code))
      .map((each) => ({
        message: each.message,
        ...placeOf(sources, each.range, compiler?.causes.get(each)),
      }));
  const errors = (): Problem[] => reported(as.DiagnosticCategory.Error);
  const refuse = async (
    stage: "parse" | "compile" | "crash",
    problems: Problem[],
  ): Promise<never> => {
    const context = { stage, sources, ownFile, library: job.library, module: name };
    throw new CompileError(await describeProblems(problems, context));
  };

  try {
    parse(name, job, program, sources);
    const sourceAt = (at: string): as.Source | undefined =>
      program.sources.find(({ internalPath }) => internalPath === at);
    const device = job.device ? sourceAt("device") : undefined;
    checkImports(device, "device");
    if (job.driver) checkImports(sourceAt(`~lib/${CE_DRIVER}`), "driver");
    if (errors().length > 0) return refuse("parse", errors());

    compiler = new Compiler(program, sources);
    if (job.debug) compiler.localScopes = new Map();
    const module = compiler.compile();
    if (errors().length > 0) return refuse("compile", errors());
    if (device) checkDeviceExports(program, device);
    const wrapped = binaryen.wrapModule(module.ref);
    const variables =
      compiler.localScopes &&
      variablesOf(program, sources, compiler.localScopes, constantsOf(wrapped));
    checkAndOptimise(job, wrapped);
    const { binary, sourceMap } = wrapped.emitBinary("map");
    const map = JSON.parse(sourceMap ?? "") as Compiled["sourceMap"];
    const files = map.sources.map((file) => sources.get(file)?.file ?? file);
    return {
      wasm: binary,
      sourceMap: { version: 3, names: [], mappings: map.mappings, sources: files },
      linesOnDisk: map.sources.map((file) => sources.get(file)?.lineOnDisk),
      facts: {
        variables,
        sources: sources.hashes,
        warnings: describeWarnings(reported(as.DiagnosticCategory.Warning)),
      },
    };
  } catch (error) {
    if (error instanceof CompileError || !ownFile) throw error;
    if (error instanceof Refusal) {
      const { culprit } = error;
      const range = typeof culprit === "string" ? compiler?.causes.get(culprit) : culprit;
      return refuse("compile", [{ message: error.message, ...placeOf(sources, range) }]);
    }
    // A crash often follows an error that asc has already reported.
    if (errors().length > 0 && !(error instanceof RangeError))
      return refuse(compiler ? "compile" : "parse", errors());
    return refuse("crash", [{ message: String(error), ...placeOf(sources, compiler?.place) }]);
  } finally {
    program.module.dispose();
  }
}
