// Splits a module's functions into C translation units, so that after an edit gcc recompiles only
// the user's own code. The other units usually come out the same, and their objects are cached by
// their text.
import { layout } from "../../abi.js";
import { type Job, REUSED_UNITS } from "../modules.js";
import { INDEX_OPERATOR, withFastArrays } from "./array_access.js";
import { renamed, symbolsIn } from "./identifiers.js";
import { type CFunction, NO_SOURCE, type Parts, demangle } from "./parts.js";
import { importsOf } from "./primitives.js";

/**
 * A library function with at most this many statements is copied into each unit that calls it, so
 * that it can be inlined.
 */
const SMALL = 70;
/**
 * Functions that run rarely, to report an error, shut down or grow an array. They are never
 * inlined.
 */
const COLD =
  /^(start:)?~lib\/nucleo\/(.*\/)?((faults|panic|log|report|backtrace|power)\/|abortProcess$)|^~lib\/array\/ensureCleared$/;
/**
 * The allocator and the collector. A program's faults never start here, so backtraces need not be
 * exact.
 */
const RUNTIME = /^~lib\/nucleo\/user\/heap\//;
/** The fast path of an allocation is inlined whatever its size, and the slow path never is. */
const FAST_PATH = /\/user\/heap\/\w+\/(__new|newSmall|allocateSmall)$/;
const SLOW_PATH = /\/user\/heap\/\w+\/(newLarge\w*|allocateLarge|openRegion|__collect)$/;
/**
 * The collector's visitor functions. asc generates them for each program, from its classes and
 * globals.
 */
const VISITOR = /~visit$|^~lib\/rt\/__visit_(globals|members)$/;
/** A constructor in the user's code. gcc inlines it more readily, to make `new` cheap. */
const OWN_CONSTRUCTOR = /^[^~].*#constructor$/;
const LIBRARY = /^~lib\/|^~stack_check$/;
const DRIVER = /~lib\/nucleo\/(io\/drivers\/ce\/(ce|card|index)|exercise\/io\/primitives)(\/|~|$)/;
/** The functions of the marker's driver API. A driver's unit calls them, and never has a copy. */
const MARKED_API =
  /^~lib\/nucleo\/(driver\/|marker\/engine\/io\/(semaphores\/sem|memory\/\w+[.#](?![gs]et:)))/;

class UnitWriter {
  private readonly bySymbol: Map<string, CFunction>;
  private readonly callees = new Map<CFunction, CFunction[]>();

  constructor(
    private readonly job: Job,
    private readonly parts: Parts,
    private readonly fields: Set<string>,
  ) {
    this.bySymbol = new Map(parts.functions.map((each) => [each.symbol, each]));
    for (const each of parts.functions) this.callees.set(each, this.namedIn(each.body));
  }

  namedIn(code: string): CFunction[] {
    return symbolsIn(code).flatMap((symbol) => this.bySymbol.get(symbol) ?? []);
  }

  /**
   * The roots, and every function that they call directly or indirectly through functions that pass
   * the test.
   */
  reach(roots: CFunction[], passes: (callee: CFunction) => boolean): CFunction[] {
    const found = new Set(roots);
    for (const each of found)
      this.callees
        .get(each)
        ?.filter(passes)
        .forEach((callee) => found.add(callee));
    return [...found].sort((a, b) => (a.symbol < b.symbol ? -1 : 1));
  }

  /**
   * Returns the text of each unit. `homes` lists the functions that belong to each unit, with the
   * user's unit last.
   */
  write(homes: CFunction[][], isCopied: (each: CFunction) => boolean): string[] {
    const { module } = this.job;
    const inSetUp = this.namedIn(this.parts.setUp);
    const contents = homes.map((home, index) =>
      this.reach(
        [...home, ...(index === homes.length - 1 ? inSetUp.filter(isCopied) : [])],
        isCopied,
      ),
    );
    const needs = contents.map((functions, index) => {
      const callees = functions.flatMap((each) => this.callees.get(each) ?? []);
      const all = new Set([...callees, ...(index === homes.length - 1 ? inSetUp : [])]);
      return [...all].filter((each) => !functions.includes(each));
    });
    const shared = new Set(needs.flat());

    // Each unit declares only the instance fields that it needs so far, so that adding a global
    // does not change its text.
    const { fields } = this;
    const addresses = new Map<string, string>();
    return contents.map((functions, index) => {
      const isLast = index === homes.length - 1;
      const code = functions.map(({ body }) => body).join("");
      const used = symbolsIn(code).filter((symbol) => this.parts.globals.has(symbol));
      for (const name of isLast ? this.parts.globals.keys() : used.sort()) fields.add(name);
      const own = new Map<string, string>();
      const definitions = functions.map((each) =>
        this.define(each, isLast ? undefined : [own, index]),
      );
      for (const [value, symbol] of own) addresses.set(symbol, value);
      const storage = (each: CFunction): string =>
        !isCopied(each) && (each.isExport || shared.has(each) || MARKED_API.test(each.name))
          ? "SHARED"
          : "static";
      const hint = (each: CFunction): string => {
        if (COLD.test(each.name)) return "__attribute__((cold, noinline))";
        const isOwnConstructor = module === "user" && OWN_CONSTRUCTOR.test(each.name);
        return isCopied(each) || (isOwnConstructor && !shared.has(each)) ? "inline" : "";
      };
      return [
        "#pragma GCC system_header",
        NO_SOURCE,
        `#ifndef ARITHMETIC\n#define ARITHMETIC\n${this.parts.arithmetic}\n#endif`,
        `struct ${module}_globals { u64 memory_size; ${[...fields].map((name) => `${this.parts.globals.get(name)} ${name};`).join(" ")} };`,
        `${isLast ? "DEFINE" : "DECLARE"}_INSTANCE(${module})`,
        ...[...own.values()].map((symbol) => `extern char ${symbol}[];`),
        importsOf(module, this.parts.header, code),
        ...(needs[index] ?? []).map((each) => `${hint(each)} ${each.head};`),
        ...functions.map((each) => `${storage(each)} ${hint(each)} ${each.head};`),
        ...definitions,
        NO_SOURCE,
        ...(isLast
          ? [...addresses].map(
              ([symbol, value]) => `__asm__(".globl ${symbol}; ${symbol} = ${value}");`,
            )
          : []),
        isLast ? this.parts.setUp : "",
      ].join("\n");
    });
  }

  /**
   * With `addresses`, constants that may be data addresses become linker symbols, so that moving
   * data does not change the text.
   */
  private define(
    { name, head, place, body }: CFunction,
    addresses?: [Map<string, string>, number],
  ): string {
    const { module, driver, options } = this.job;
    const { memoryBase, maximumMemory } = options;
    const fixedSize = maximumMemory * layout.WASM_PAGE_SIZE || 2 ** 24;
    const symbolic = body.replace(/(?<= = )(\d+)u;/g, (text, value: string) => {
      if (!addresses || Number(value) <= memoryBase || Number(value) >= fixedSize) return text;
      const [known, unit] = addresses;
      if (!known.has(value)) known.set(value, `${module}_address${unit}_${known.size}`);
      return `(uintptr_t)${known.get(value)};`;
    });
    // The user's code and the library functions that it calls give up a little speed for exact
    // backtraces.
    const isExact = module === "user" ? !RUNTIME.test(name) : !!driver && DRIVER.test(name);
    const keepsFrame = isExact || (!!driver && !COLD.test(name));
    const code = renamed(symbolic, {
      LOAD: isExact ? "FORCED_LOAD" : "LOAD",
      FUNC_PROLOGUE: keepsFrame ? "KEEP_FRAME" : "",
    });
    return `${place}\n${head} { ${module === "user" ? withFastArrays(name, code) : code} }`;
  }
}

const isSmall = ({ body, name }: CFunction): boolean =>
  FAST_PATH.test(name) ||
  INDEX_OPERATOR.test(name) ||
  (body.split(";").length <= SMALL && !COLD.test(name) && !SLOW_PATH.test(name));

/** The unit that a program's function belongs to. */
function unitOf({ name }: CFunction): string {
  if (VISITOR.test(name)) return "visitors";
  if (RUNTIME.test(name)) return "runtime";
  return LIBRARY.test(name) ? "library" : "own";
}

/**
 * The offset of each global in the instance, by asc's name for it, given the order of the fields.
 */
export function placesOf({ globals }: Parts, fields: Set<string>): Record<string, number> {
  let end = 8;
  const places = [...fields].map((symbol) => {
    const size = globals.get(symbol)?.endsWith("64") ? 8 : 4;
    end = Math.ceil(end / size) * size + size;
    return [demangle(symbol.slice("w2c_".length)), end - size] as const;
  });
  return Object.fromEntries(places);
}

/**
 * Returns the C files to compile, by name. It adds the globals to `fields`, in their order in the
 * instance.
 */
export function unitsOf(job: Job, parts: Parts, fields: Set<string>): Record<string, string> {
  const writer = new UnitWriter(job, parts, fields);
  const { functions } = parts;
  if (job.module === "user") {
    const isCopied = (each: CFunction): boolean =>
      LIBRARY.test(each.name) && !VISITOR.test(each.name) && isSmall(each);
    const units = [...REUSED_UNITS, "own"];
    const homes = units.map((unit) =>
      functions.filter((each) => unitOf(each) === unit && !isCopied(each)),
    );
    return Object.fromEntries(
      writer.write(homes, isCopied).map((text, index) => [`${units[index]}.c`, text]),
    );
  }
  if (job.module === "system" || !job.driver)
    return { [`${job.module}.c`]: writer.write([functions], () => false).join("") };

  // With a student's driver, the kernel's unit has only the functions that it reaches without going
  // through the driver.
  const isKernel = (each: CFunction): boolean =>
    !DRIVER.test(demangle(each.symbol)) && !/^~?start\b/.test(each.name);
  const roots = [...functions.filter(({ isExport }) => isExport), ...writer.namedIn(parts.setUp)];
  const isCopied = (each: CFunction): boolean =>
    isKernel(each) &&
    isSmall(each) &&
    !MARKED_API.test(each.name) &&
    !each.isExport &&
    !roots.includes(each);
  const kernel = writer.reach(roots.filter(isKernel), isKernel);
  const driverFunctions = functions.filter((each) => !kernel.includes(each));
  const [io = "", own = ""] = writer.write(
    [kernel, driverFunctions].map((home) => home.filter((each) => !isCopied(each))),
    isCopied,
  );
  return { "io.c": io, "own.c": own };
}
