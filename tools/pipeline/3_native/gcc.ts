// Step 3: C to an object file, and object files to a bootable ELF.
import fs from "node:fs";
import path from "node:path";
import { layout } from "../../abi.js";
import { cached, hash, release } from "../../support/cache.js";
import { run } from "../../support/children.js";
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
  // Backtraces: every call keeps its frame and its own line.
  ...["-fno-omit-frame-pointer", "-fno-optimize-sibling-calls"],
  ...["-fno-crossjumping", "-fno-tree-tail-merge", "-fno-ipa-icf"],
  // Padding is instructions too.
  ...["-fno-align-loops", "-fno-align-jumps", "-fno-tree-scev-cprop"],
  ...Object.entries(layout).map(([name, value]) => `-D${name}=${value}`),
];

const KERNEL = [
  // Interrupts land on the kernel's stack, and do not save its floating-point registers.
  ...["-mno-red-zone", "-mgeneral-regs-only"],
  // No call preserves a register. Any primitive may switch processes, and with the usual rule
  // each would save five on entry just in case.
  ...["rbx", "r12", "r13", "r14"].map((register) => `-fcall-used-${register}`),
];
const KERNEL_SPEED = [
  "-O2",
  "-fno-tree-pre",
  "-fno-code-hoisting",
  "--param=max-inline-insns-auto=100",
];
/** With its frame made at once, a function is in the backtrace wherever it faults. */
const EXACT = ["-fno-shrink-wrap"];
const PROGRAM_SPEED = ["-O2", "--param=max-inline-insns-single=120"];

export interface NativeOptions {
  debug: boolean;
  strict: boolean;
  /** Changes whenever the same C could compile to something else. */
  key: string;
}

/** What a name that wasm2c mangled was in TypeScript, without its file's path. */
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
  // Debug information names things in strings: give gdb and addr2line the TypeScript names.
  const renamed = assembly.replace(
    /^(\t\.(?:string|asciz)\t")(w2c_\w*0x(?:2F|3A)\w*|var_(?![ijfdlp]?\d+")\w+)"$/gm,
    (_, directive: string, name: string) => `${directive}${typescriptName(name)}"`,
  );
  await run(binutil("as"), ["--64", "-o", object], { input: `${renamed}\n` });
}

/** Puts in `folder` the objects that `make` writes, which are cached by what they are made from. */
async function reusing(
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

/** Waits for all even if one fails, since their folder is then removed. The C is not kept. */
async function finish(folder: string, steps: Promise<unknown>[]): Promise<void> {
  await Promise.allSettled(steps);
  await Promise.all(steps);
  for (const name of fs.readdirSync(folder))
    if (/\.[ch]$/.test(name)) fs.rmSync(path.join(folder, name));
}

/** Makes the kernel's objects from system.c, io.c and primitives.h, and own.c if a driver has its own. */
export async function compileKernel(folder: string, options: NativeOptions): Promise<void> {
  const isSplit = fs.existsSync(path.join(folder, "own.c"));
  const flags = [...KERNEL, ...(isSplit ? ["-DSPLIT", "-O1", ...EXACT] : KERNEL_SPEED)];
  const ours = async (entry: string): Promise<void> => {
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
          reusing(textsOf(folder, "system.c", "io.c", "primitives.h"), folder, options, ours),
          compileC("driver.c", flags, folder, own, options),
        ]
      : [ours(folder)],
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
      reusing([name, ...textsOf(folder, `${name}.c`)], folder, options, (entry) =>
        unit(name, entry),
      ),
    ),
  ]);
}

/** Makes `symbols.elf`, and `kernel.elf`: the same in the 32-bit wrapping that Multiboot wants. */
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

/** Where a `kernel.elf` has the memory of `io`: boot/link.ld ends with it, and then that of `system`. */
export function ioMemoryIn(kernel: string): { start: number; size: number } {
  const elf = fs.readFileSync(kernel);
  // The ELF header's e_phoff, e_phentsize and e_phnum; then the last segment's p_paddr and p_memsz.
  const last = elf.readUInt32LE(28) + elf.readUInt16LE(42) * (elf.readUInt16LE(44) - 1);
  const end = elf.readUInt32LE(last + 12) + elf.readUInt32LE(last + 20);
  const size = layout.IO_MEMORY_SIZE;
  return { start: end - layout.SYSTEM_MEMORY_SIZE - size, size };
}
