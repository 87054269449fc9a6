// Generates the C on both sides of each system call, from the function types in wasm2c's headers.
import { CompileError } from "../../support/errors.js";
import type { ModuleFacts, ModuleName } from "../modules.js";
import { symbolsIn } from "./identifiers.js";

type Primitives = ModuleFacts["primitives"];

const ARGUMENTS = ["a", "b", "c", "d", "e"];
const MAX_PRIMITIVES = 255;

/** Matches a program's imports, except `cycles`, which is not a system call. */
const IMPORTED =
  /^\/\* import: '.*' '(?!cycles')(?<name>\w+)' \*\/\n(?<result>.+) (?<symbol>w2c_\w+)\([^,)]*(?<rest>.*)\);$/gm;
const EXPORTED =
  /^\/\* export: 'primitive_(?<name>\w+)' \*\/\n(?<result>.+) w2c_\w+\([^,)]*(?<rest>.*)\);$/gm;

function typesOf({ name, result = "", rest = "" }: Record<string, string>): string[] {
  const types = [result, ...rest.split(", ").slice(1)];
  if (types.length > 1 + ARGUMENTS.length || types.some((type) => !/^(void|u32|u64)$/.test(type))) {
    throw new CompileError(
      `error: the primitive ${name} must take at most ${ARGUMENTS.length} arguments, and use only integers and booleans`,
    );
  }
  return types;
}

const declarations = (header: string, pattern: RegExp): Record<string, string>[] =>
  [...header.matchAll(pattern)].map(({ groups = {} }) => groups);
const parameters = (types: string[]): string[] =>
  types.map((type, index) => `${type} ${ARGUMENTS[index]}`);

export function primitivesIn(module: ModuleName, header: string): Primitives {
  const found = declarations(header, module === "user" ? IMPORTED : EXPORTED);
  return Object.fromEntries(found.map((each) => [each.name, typesOf(each)]));
}

/**
 * Declares the imports that `code` uses: system call stubs for a program, or the other kernel
 * module's exports.
 */
export function importsOf(module: ModuleName, header: string, code: string): string {
  const called = new Set(symbolsIn(code));
  const used = declarations(header, IMPORTED)
    .filter(({ symbol = "" }) => called.has(symbol))
    .sort((a, b) => String(a.symbol).localeCompare(String(b.symbol)));
  if (module !== "user") {
    return used
      .filter(({ symbol = "" }) => /^w2c_(system|io)_/.test(symbol))
      .map(({ result, symbol, rest = "" }) => `${result} ${symbol}(${rest.slice(2) || "void"});`)
      .join("\n");
  }
  return used
    .map((each) => {
      const [result, ...types] = typesOf(each);
      const values = ARGUMENTS.map((name, index) => (index < types.length ? name : "ANY"));
      const body = `return (${result})SYSCALL(${[each.name, ...values].join(", ")});`;
      return `INLINE ${result} ${each.symbol}(${parameters(types).join(", ") || "void"}) { ${body} }`;
    })
    .join("\n");
}

/**
 * The list of primitives from which boot/kernel.c generates its handlers and its dispatch table.
 */
export function kernelList(modules: Record<"system" | "io", Primitives>): string {
  const all = Object.entries(modules).flatMap(([module, primitives]) =>
    Object.entries(primitives).map(([name, types]) => ({ module, name, types })),
  );
  const twice = Object.keys(modules.io).find((name) => name in modules.system);
  if (twice || all.length > MAX_PRIMITIVES) {
    throw new CompileError(
      `error: ${twice ? `two primitives are called ${twice}` : `there are over ${MAX_PRIMITIVES} primitives`}`,
    );
  }
  const lines = all.map(({ module, name, types: [result, ...types] }, number) => {
    const list = parameters(types);
    if (list.length > 3) list.splice(3, 0, "UNUSED u64 rcx");
    const words = [number, module, name, result, `(${list.join(", ") || "void"})`];
    return `PRIMITIVE(${[...words, ...ARGUMENTS.slice(0, types.length)].join(", ")})\n`;
  });
  return `#define PRIMITIVE_COUNT ${all.length}\n${lines.join("")}`;
}

/**
 * Throws if a program calls a primitive that the kernel lacks or that has another type. The linker
 * would not explain this.
 */
export function checkCalls(program: string, called: Primitives, served: Primitives): void {
  const show = ([result, ...types]: string[]): string => `(${types.join(", ")}): ${result}`;
  for (const [name, types] of Object.entries(called)) {
    const actual = served[name];
    if (actual?.join() === types.join()) continue;
    const problem = actual
      ? `is declared as ${show(types)}, but the kernel's is ${show(actual)}`
      : "is declared as a primitive, but no function of the kernel with that name is marked @primitive";
    throw new CompileError(`${program}: error: \`${name}\` ${problem}`);
  }
}
