// Step 3 of the build: compiles the C with gcc, and links the objects into a bootable ELF file.
import fs from "node:fs";
import path from "node:path";
import { layout } from "../../abi.js";
import { cached, hash, release } from "../../support/cache.js";
import { run } from "../../support/child_processes.js";
import { binutil } from "../../support/host.js";
import { inPackage } from "../../support/paths.js";
import { REUSED_UNITS } from "../modules.js";

export const TOOL_TIME_LIMIT_MS = 120_000;

export const FREESTANDING = [
  ...["-std=gnu11", "-Wall", "-Wextra", "-ffreestanding", "-fno-pic", "-fno-pie"],
  ...["-fno-stack-protector", "-fcf-protection=none", "-fno-asynchronous-unwind-tables"],
  // gcc must not turn boot/copy.h's loops into calls to themselves, nor use `rep movs`.
  ...["-fno-tree-loop-distribute-patterns", "-mstringop-strategy=libcall"],
];

const COMMON = [
  ...FREESTANDING,
  ...["-gdwarf-4", "-fno-var-tracking-assignments", "-fwhole-program", "-ffixed-r15"],
  // What wasm requires of floating point.
  ...["-fno-math-errno", "-ffp-contract=off", "-fsignaling-nans"],
  // For backtraces: every call keeps its stack frame and its own line number.
  ...["-fno-omit-frame-pointer", "-fno-optimize-sibling-calls"],
  ...["-fno-crossjumping", "-fno-tree-tail-merge", "-fno-ipa-icf"],
  // No alignment padding, which would add to the instruction count.
  ...["-fno-align-loops", "-fno-align-jumps", "-fno-tree-scev-cprop"],
  ...Object.entries(layout).map(([name, value]) => `-D${name}=${value}`),
];

const KERNEL = [
  // Interrupts use the kernel's stack, and do not save floating-point registers in ring 0.
  ...["-mno-red-zone", "-mgeneral-regs-only"],
  // No callee-saved registers. Any primitive may switch processes, so each would otherwise save
  // five on entry.
  ...["rbx", "r12", "r13", "r14"].map((register) => `-fcall-used-${register}`),
];
const KERNEL_SPEED = [
  "-O2",
  "-fno-tree-pre",
  "-fno-code-hoisting",
  "--param=max-inline-insns-auto=100",
];
/** A function sets up its frame first, so that it appears in the backtrace wherever it faults. */
const EXACT = ["-fno-shrink-wrap"];
const PROGRAM_SPEED = [
  "-O2",
  "--param=max-inline-insns-single=120",
  // One of gcc's peephole rules turns the `lea` of every array access into two instructions.
  "-fno-peephole2",
  // Splitting the library's small functions only adds instructions to their callers.
  "-fno-partial-inlining",
];

export interface NativeOptions {
  debug: boolean;
  strict: boolean;
  /** A cache key that changes whenever the same C could compile to different code. */
  key: string;
}

/** Converts a name that wasm2c mangled back to its TypeScript name, without the file's path. */
export function typescriptName(mangled: string): string {
  const name = mangled
    .replace(/^(w2c_(user_|system_|io_)?|var_)/, "")
    .replace(/0x([0-9A-F]{2})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  if (name.startsWith("start:"))
    return name.includes("~anonymous") ? "(a function)" : "(top level)";
  return name
    .replace(/<.*>/, "")
    .replace(/.*\//, "")
    .replace(/#([gs]et:)?/, ".")
    .replace(/[^\w.$~|@]/g, "_");
}

/** Compiles a file of boot/ with the generated C that it includes, which is in `folder`. */
async function compileC(
  source: string,
  flags: string[],
  folder: string,
  object: string,
  options: NativeOptions,
): Promise<void> {
  const mode = [
    ...(options.debug ? ["-O0", "-g"] : ["-g1"]),
    ...(options.strict ? ["-Werror"] : []),
  ];
  const listing = `${object}.s`;
  await run(
    binutil("gcc"),
    [...COMMON, ...flags, ...mode, "-I.", "-S", inPackage("boot", source), "-o", listing],
    { cwd: folder, timeout: TOOL_TIME_LIMIT_MS },
  );
  const assembly = fs.readFileSync(listing, "utf8");
  fs.rmSync(listing);
  // Replace the mangled names in the debug information, so that gdb and addr2line show the
  // TypeScript names.
  const renamed = assembly.replace(
    /^(\t\.(?:string|asciz)\t")(w2c_\w*0x(?:2F|3A)\w*|var_(?![ijfdlp]?\d+")\w+)"$/gm,
    (_, directive: string, name: string) => `${directive}${typescriptName(name)}"`,
  );
  await run(binutil("as"), ["--64", "-o", object], { input: `${renamed}\n` });
}

/**
 * Copies into `folder` the objects that `make` writes. They are cached under a hash of `inputs`.
 */
async function copyCachedObjects(
  inputs: string[],
  folder: string,
  options: NativeOptions,
  make: (entry: string) => Promise<void>,
): Promise<void> {
  const entry = await cached("objects", hash(options.key, ...inputs), make);
  for (const name of objectsIn(entry))
    fs.copyFileSync(name, path.join(folder, path.basename(name)), fs.constants.COPYFILE_FICLONE);
  release(entry);
}

const objectsIn = (folder: string): string[] =>
  fs
    .readdirSync(folder)
    .filter((name) => name.endsWith(".o"))
    .map((name) => path.join(folder, name));
const textsOf = (folder: string, ...names: string[]): string[] =>
  names.map((name) => fs.readFileSync(path.join(folder, name), "utf8"));

/**
 * Waits for all the steps, even if one fails, because the caller then removes their folder. Then
 * deletes the C files.
 */
async function finish(folder: string, steps: Promise<unknown>[]): Promise<void> {
  await Promise.allSettled(steps);
  await Promise.all(steps);
  for (const name of fs.readdirSync(folder))
    if (/\.[ch]$/.test(name)) fs.rmSync(path.join(folder, name));
}

/**
 * Compiles the kernel from system.c, io.c and primitives.h, and from own.c if a driver has a unit
 * of its own.
 */
export async function compileKernel(folder: string, options: NativeOptions): Promise<void> {
  const isSplit = fs.existsSync(path.join(folder, "own.c"));
  const flags = [...KERNEL, ...(isSplit ? ["-DSPLIT", "-O1", ...EXACT] : KERNEL_SPEED)];
  const compileOurCode = async (entry: string): Promise<void> => {
    await compileC("kernel.c", flags, folder, path.join(entry, "c.kernel.o"), options);
    for (const name of ["entry", "traps"]) {
      const source = inPackage("boot", `${name}.S`);
      await run(binutil("gcc"), [...COMMON, "-c", source, "-o", `${name}.kernel.o`], {
        cwd: entry,
      });
    }
  };
  const own = path.join(folder, "own.kernel.o");
  await finish(
    folder,
    isSplit
      ? [
          copyCachedObjects(
            textsOf(folder, "system.c", "io.c", "primitives.h"),
            folder,
            options,
            compileOurCode,
          ),
          compileC("driver.c", flags, folder, own, options),
        ]
      : [compileOurCode(folder)],
  );
}

/** Makes a program's objects from its units. */
export async function compileProgram(folder: string, options: NativeOptions): Promise<void> {
  const unit = (name: string, into: string): Promise<void> => {
    const flags = [
      ...PROGRAM_SPEED,
      ...(name === "runtime" ? [] : EXACT),
      "-DSPLIT",
      `-DUNIT="${name}.c"`,
    ];
    return compileC("program.c", flags, folder, path.join(into, `${name}.program.o`), options);
  };
  await finish(folder, [
    unit("own", folder),
    ...REUSED_UNITS.map((name) =>
      copyCachedObjects([name, ...textsOf(folder, `${name}.c`)], folder, options, (entry) =>
        unit(name, entry),
      ),
    ),
  ]);
}

/**
 * Links `symbols.elf`, and converts it to `kernel.elf`, a 32-bit ELF file as Multiboot requires.
 */
export async function link(halves: string[], folder: string): Promise<void> {
  const objects = halves.flatMap(objectsIn);
  const constants = Object.entries(layout).map(([name, value]) => `--defsym=${name}=${value}`);
  const options = [
    "-T",
    inPackage("boot/link.ld"),
    "-z",
    "max-page-size=4096",
    "-z",
    "noexecstack",
  ];
  await run(binutil("ld"), [...constants, ...options, ...objects, "-o", "symbols.elf"], {
    cwd: folder,
  });
  await run(binutil("objcopy"), ["-S", "-O", "elf32-i386", "symbols.elf", "kernel.elf"], {
    cwd: folder,
  });
}

/**
 * The physical address range of `io`'s memory. boot/link.ld puts it at the end of the image, just
 * before that of `system`.
 */
export function ioMemoryIn(kernel: string): { start: number; size: number } {
  const elf = fs.readFileSync(kernel);
  // The ELF header's e_phoff, e_phentsize and e_phnum; then the last segment's p_paddr and p_memsz.
  const last = elf.readUInt32LE(28) + elf.readUInt16LE(42) * (elf.readUInt16LE(44) - 1);
  const end = elf.readUInt32LE(last + 12) + elf.readUInt32LE(last + 20);
  const size = layout.IO_MEMORY_SIZE;
  return { start: end - layout.SYSTEM_MEMORY_SIZE - size, size };
}
