// From a program to a bootable kernel. Kernel, program and their link are cached apart.
import fs from "node:fs";
import path from "node:path";
import { layout } from "../abi.js";
import { driverOfExercise, shapeOfDriver } from "../exercise/answer.js";
import type { Shape } from "../exercise/shape.js";
import { cached, hash, hashPackageFiles, lookUp, release, store } from "../support/cache.js";
import { ToolError } from "../support/children.js";
import { CompileError, UserError, withFile } from "../support/errors.js";
import { binutil, compilerTrouble } from "../support/host.js";
import { NEEDS, type Need, ensure } from "../support/needs.js";
import { display, inCache, inPackage, which } from "../support/paths.js";
import { note } from "../support/progress.js";
import { readSource } from "../support/text.js";
import { inTurn } from "../support/turns.js";
import { checkOptionValues, checkValue } from "../support/validation.js";
import { checkCalls, kernelList } from "./2_c/primitives.js";
import {
  type NativeOptions,
  compileKernel,
  compileProgram,
  ioMemoryIn,
  link,
} from "./3_native/gcc.js";
import { ASCONFIG, checkCompilerOptions, compilerOptions } from "./asconfig.js";
import { BUILD_OPTIONS, type BuildOptions, PATH } from "./build_options.js";
import { compileToC } from "./compilers.js";
import { glueFor } from "./exercise_glue.js";
import { type Library, libraryFor, partFor } from "./library.js";
import type { ModuleFacts, ModuleName } from "./modules.js";

export interface Build {
  /** The Multiboot file to boot. */
  kernel: string;
  /** The same as a 64-bit ELF with debug information. */
  symbols: string;
  /** A JSON file that describes the kernel's data structures. */
  layout: string;
  /** The same for the program. */
  programLayout: string;
  /** The program's own files. */
  sources: string[];
  /** A hash of each of those files and of the driver, as the compiler read it. */
  sourceHashes: Record<string, string>;
  /** What the compiler warns of in those and in the driver, each with its file and line. */
  warnings: string[];
  /** Whether the program ever calls `readLine`. */
  readsInput: boolean;
  /** The card and the primitives that its driver is for. */
  shape?: Shape;
  /** With a `driver`, the physical addresses that its card may use. */
  driverMemory?: { start: number; size: number };
}

type Facts = Partial<Record<ModuleName, ModuleFacts>>;

const FACTS = "facts.json";
const factsIn = (folder: string): Facts =>
  JSON.parse(fs.readFileSync(path.join(folder, FACTS), "utf8")) as Facts;
const keepFacts = (folder: string, facts: Facts): void =>
  fs.writeFileSync(path.join(folder, FACTS), JSON.stringify(facts));

function nativeOptions({ debug = false, strict = false }: BuildOptions): NativeOptions {
  const gcc = fs.statSync(which(binutil("gcc")) ?? inPackage());
  const ours = hashPackageFiles("package.json", ASCONFIG, "boot", "kernel/abi", "tools/pipeline");
  return {
    debug,
    strict,
    key: hash(ours, inPackage(), `${gcc.size} ${gcc.mtimeMs} ${debug} ${strict}`),
  };
}

const hashOf = (library: Library): string =>
  hash(...Object.entries(library).flatMap(([name, file]) => [name, fs.readFileSync(file)]));

/** A tool that fails on the user's source is a compile error too. */
function blaming(file: string | undefined): (error: unknown) => never {
  return (error) => {
    if (!file || !(error instanceof ToolError)) throw error;
    const floating = /SSE (register|disabled)/.test(error.output);
    const line = /\.ts:(\d+):.*error: .*SSE/.exec(error.output)?.[1];
    const cause = error.timedOut
      ? "compiling it takes too long"
      : floating
        ? "the kernel cannot use floating point: use integers, and not `number`, which is f64"
        : "it is too large or too deeply nested to compile: split it into smaller functions";
    if (!floating && !error.timedOut && !/Segmentation|SIG[A-Z]+|stack|memory/.test(error.output))
      throw error;
    throw new CompileError(`${display(file)}${line ? `:${line}` : ""}: error: ${cause}`);
  };
}

/** The driver's file, given it or its exercise folder. */
export function driverFile(name: string): string {
  const isFolder = withFile("read", name, () => fs.statSync(name)).isDirectory();
  return isFolder ? driverOfExercise(name) : name;
}

async function buildKernel(
  options: BuildOptions,
  library: Library,
  native: NativeOptions,
): Promise<string> {
  const { debug } = native;
  const flags = { TRACE: Number(!!options.trace) };
  // For marking, the driver has nothing where a program's pointers point, so that using one faults.
  const marking = options.examiner && {
    flags: { ...flags, SENDS: Number(!!options.shape?.sends) },
    options: { ...compilerOptions("io"), memoryBase: layout.USER_DATA_START },
  };
  const given = options.driver && driverFile(options.driver);
  const driver = given && path.resolve(given);
  const keyOf = (module: string): string =>
    hash(native.key, JSON.stringify(flags), hashOf(partFor(module, library)));
  const base = hash(keyOf("system"), keyOf("io"), JSON.stringify(marking || ""));
  const kernelKey = (sources: Record<string, string>): string =>
    hash(base, JSON.stringify(sources));
  const found = lookUp(
    "kernels",
    kernelKey(given && driver ? { [driver]: hash(readSource(given)) } : {}),
  );
  if (found) return found;
  return store("kernels", async (folder) => {
    const trouble = compilerTrouble();
    if (trouble) throw new UserError(trouble);
    if (!driver) note("compiling the kernel");
    const halves = [
      compileToC({ module: "io", folder, driver, library, flags, debug, ...marking }),
      cached("objects", keyOf("system"), async (entry) =>
        keepFacts(entry, {
          system: await compileToC({ module: "system", folder: entry, library, flags, debug }),
        }),
      ),
    ] as const;
    await Promise.allSettled(halves);
    const [io, entry] = await Promise.all(halves);
    const { system } = factsIn(entry);
    fs.copyFileSync(path.join(entry, "system.c"), path.join(folder, "system.c"));
    release(entry);
    keepFacts(folder, { system, io });
    const list = kernelList({ system: system?.primitives ?? {}, io: io.primitives });
    fs.writeFileSync(path.join(folder, "primitives.h"), list);
    await compileKernel(folder, native);
    // The driver may have been saved since the lookup, so the key is that of what the compiler read.
    return kernelKey(io.sources);
  }).catch(blaming(driver));
}

/** A program's key covers every file that it imports, so we remember which those were. */
async function buildProgram(
  program: string,
  flags: Record<string, number>,
  library: Library,
  native: NativeOptions,
): Promise<string> {
  const base = hash(native.key, hashOf(partFor("user", library)), program, JSON.stringify(flags));
  const keyOf = (sources: Record<string, string>): string => hash(base, JSON.stringify(sources));
  const list = inCache("imports", `${base}.json`);
  if (fs.existsSync(list)) {
    const files = (JSON.parse(fs.readFileSync(list, "utf8")) as string[]).filter((file) =>
      fs.existsSync(file),
    );
    const folder = lookUp(
      "programs",
      keyOf(Object.fromEntries(files.map((file) => [file, hash(fs.readFileSync(file))]))),
    );
    if (folder) return folder;
  }
  return store("programs", async (folder) => {
    // gcc is run with this package, which loads while the compiler works.
    const [user] = await Promise.all([
      compileToC({ module: "user", folder, program, library, flags, debug: native.debug }),
      import("execa"),
    ]);
    const { sources } = user;
    keepFacts(folder, { user });
    await compileProgram(folder, native);
    fs.mkdirSync(path.dirname(list), { recursive: true });
    fs.writeFileSync(path.join(folder, "imports.json"), JSON.stringify(Object.keys(sources)));
    fs.renameSync(path.join(folder, "imports.json"), list);
    return keyOf(sources);
  }).catch(blaming(program));
}

/** A bad program file is refused before anything is installed. */
export async function readyToBuild(program: string, needs: Need[] = NEEDS.compiler): Promise<void> {
  checkValue("the program", PATH, program);
  readSource(program);
  if (!program.endsWith(".ts"))
    throw new UserError(`${program} is not a program: its name must end in .ts`);
  await ensure(needs);
}

/** Compiles a program and links it with the kernel. */
export async function build(program: string, options: BuildOptions = {}): Promise<Build> {
  checkOptionValues(BUILD_OPTIONS, options);
  await readyToBuild(program);
  checkCompilerOptions();
  const native = nativeOptions(options);
  const shape = options.shape ?? (options.driver ? shapeOfDriver(driverFile(options.driver)) : {});
  const library = {
    ...libraryFor(!!options.examiner),
    ...(shape.primitives && (await glueFor(shape))),
    ...options.overlay,
  };
  const constants = { ...(options.debug && { CHECK_HEAP: 1 }), ...options.constants };
  const steps = [
    buildKernel({ ...options, shape }, library, native),
    // Every submission of a class needs the same program, so the first build fills the cache for all.
    inTurn(path.resolve(program), () =>
      buildProgram(path.resolve(program), constants, library, native),
    ),
  ] as const;
  // Even after an error, let the other half reach the cache.
  const halves = await Promise.allSettled(steps);
  const held = halves.flatMap((half) => (half.status === "fulfilled" ? [half.value] : []));
  if (held.length < steps.length) held.forEach(release);
  const [kernel, user] = await Promise.all(steps);
  const { system, io, user: facts } = { ...factsIn(kernel), ...factsIn(user) };
  checkCalls(display(program), facts?.primitives ?? {}, {
    ...system?.primitives,
    ...io?.primitives,
  });
  const linked = await cached("images", hash(kernel, user), (folder) => {
    keepFacts(folder, { user: facts });
    return link([kernel, user], folder);
  });
  release(user);
  return {
    kernel: path.join(linked, "kernel.elf"),
    symbols: path.join(linked, "symbols.elf"),
    layout: path.join(kernel, FACTS),
    programLayout: path.join(linked, FACTS),
    sources: Object.keys(facts?.sources ?? {}),
    sourceHashes: { ...io?.sources, ...facts?.sources },
    warnings: [io, facts]
      .flatMap((each) => each?.warnings ?? [])
      .map(([file, remark]) => display(file) + remark),
    readsInput: ["read", "readUnlessEnded"].some((name) => facts?.primitives[name]),
    shape,
    ...(options.driver && { driverMemory: ioMemoryIn(path.join(linked, "kernel.elf")) }),
  };
}

/** Lets the cache evict a build, which it otherwise keeps for as long as this process lives. */
export function releaseBuild({ kernel, layout }: Build): void {
  for (const file of [kernel, layout]) release(path.dirname(file));
}
