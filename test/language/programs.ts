// Generates programs from a seed. Any expression that could be evaluated twice, never or out of
// order calls `mark`, so such a mistake shows in the output. Each sum is cast to i32, so that Node
// wraps it too.
import type { Case } from "./compare_with_node.js";
import { range } from "../support/guest.js";
import type { Random } from "../support/random.js";

export const PRELUDE = `
let fuel = 0, turn = 0, x = 0, y = 0, small: u8 = 0;
let list: i32[] = [], grid: i32[][] = [], octets = new Uint8Array(0), words: string[] = [];
class Cell {
  value: i32 = 0;
  octet: u8 = 0;
  text: string = "";
  next: Cell | null = null;
  call: (a: i32) => i32 = mark;
  get seen(): i32 { return mark(this.value); }
  set seen(value: i32) { this.value = mark(value); }
  get other(): Cell { mark(-2); return cells[turn++ % 3]; }
  add(a: i32, b: i32 = mark(this.value)): i32 { return i32(a + b); }
}
let cells: Cell[] = [], cell = new Cell();
let callee: (a: i32) => i32 = mark;
function mark(a: i32): i32 { console.log(a); return a; }
function negated(a: i32): i32 { return mark(i32(0 - a)); }
function swap(a: i32): i32 { callee = turn++ % 2 ? mark : negated; cell = cells[turn % 3]; return a; }
function some(a: i32): Cell { mark(a); return cells[a & 1]; }
function theList(): i32[] { return grid[mark(turn++ % 2)]; }
const table: ((a: i32) => i32)[] = [mark, negated];
function chosen(a: i32): (a: i32) => i32 { x = mark(a); return table[a & 1]; }
class Shape { toString(): string { return "shape"; } }
class Square extends Shape { toString(): string { return "square"; } }
function same<T>(a: T): T { return a; }
function octetOf(a: u8, b: u8): u8 { if (a > 100) return u8(a + b); return 7; }
function more(): bool { return fuel-- > 0; }
function reset(step: i32): void {
  fuel = 25; turn = 0; x = step; y = 7; small = 250; callee = mark;
  list = [1, 2, 3, 4]; grid = [[5, 6, 7, 8], [9, 10, 11, 12]]; octets = new Uint8Array(4); words = ["a", "b", "c", "d"];
  cells = [new Cell(), new Cell(), new Cell()]; cell = cells[0];
}
function dump(): void {
  console.log(x, y, small, list.join(), grid.join(), octets.join(), words.join());
  for (const each of cells) console.log(each.value, each.octet, each.text);
}`;

/** There are few names, so that they often hide one another. The first two are also globals. */
const NAMES = ["x", "y", "a", "b"];

interface Scope {
  /** Variables of type i32, those that may be assigned, and those of type u8. */
  readable: string[];
  writable: string[];
  octets: string[];
  /**
   * The names that each block has declared, or has used from an outer scope. Declaring one now
   * would be an error.
   */
  taken: Set<string>[];
  /** More expressions of type i32. */
  extras: ((depth: number) => string)[];
  canBreak?: boolean;
  canContinue?: boolean;
  canReturn?: boolean;
}

class Writer {
  private count = 0;

  constructor(
    private readonly random: Random,
    private readonly id: number,
  ) {}

  private use(scope: Scope, names: string[]) {
    const name = this.random.pick(names);
    for (const taken of scope.taken) taken.add(name);
    return name;
  }

  private object(scope: Scope, depth: number): string {
    return this.random.either(
      () => "cell",
      () => `some(${this.int(scope, depth - 1)})`,
      () => `cells[${this.int(scope, depth - 1)} & 1]`,
      () => `${depth > 0 ? this.object(scope, depth - 1) : "cell"}.other`,
      () => `(${this.test(scope, depth - 1)} ? cell : cells[2])`,
    );
  }

  private target(scope: Scope, depth: number): string {
    const index = () => `[${this.int(scope, depth - 1)} & 3]`;
    return this.random.either(
      () => this.use(scope, scope.writable),
      () => this.use(scope, scope.writable),
      () => `${this.random.pick(["list", "theList()", "grid[turn++ & 1]"])}${index()}`,
      () => `${this.object(scope, depth)}.${this.random.pick(["value", "seen"])}`,
    );
  }

  /** Keeps values far below 32 bits where the syntax allows no cast. */
  private change(scope: Scope, depth: number): string {
    const { random } = this;
    const target = this.target(scope, depth);
    return random.either(
      () => `${target} = ${this.int(scope, depth - 1)}`,
      () =>
        `${target} ${random.pick(["+=", "-=", "|=", "^=", "&="])} ${this.int(scope, depth - 1)} & 63`,
      () => `${target} ${random.pick([">>=", "%="])} (${this.int(scope, depth - 1)} & 3) + 1`,
      () => `${target}${random.pick(["++", "--"])}`,
      () => `${random.pick(["++", "--"])}${target}`,
    );
  }

  private octet(scope: Scope, depth: number): string {
    const one = () => this.use(scope, scope.octets);
    return this.random.either(
      one,
      () => `u8(${one()} + ${this.random.pick(["10", "200", one()])})`,
      () => `u8(${this.int(scope, depth - 1)})`,
      () => `octetOf(${one()}, ${one()})`,
    );
  }

  int(scope: Scope, depth: number): string {
    const { random } = this;
    const leaf = () =>
      random.either(
        () => `${random.below(9)}`,
        () => this.use(scope, scope.readable),
      );
    if (depth <= 0) return leaf();
    const int = () => this.int(scope, depth - 1);
    return random.either(
      leaf,
      () => `mark(${int()})`,
      () => `(${this.change(scope, depth)})`,
      () => `(${this.change(scope, depth)})`,
      () => this.target(scope, depth),
      () => `(i32(${int()} ${random.pick(["+", "-", "^", "|", "<<", ">>"])} ${int()}) % 9999)`,
      () => `(${int()} ${random.pick(["&&", "||"])} ${int()})`,
      () =>
        `((${this.use(scope, scope.writable)} = ${random.below(2)}) ${random.pick(["&&", "||"])} ${int()})`,
      () => `(${this.test(scope, depth - 1)} ? ${int()} : ${int()})`,
      () => `(${this.change(scope, depth)}, ${int()})`,
      () =>
        `${random.pick(["callee", "cell.call", "same", "swap"])}(${random.pick(["swap", ""])}(${int()}))`,
      () => `${this.object(scope, depth)}.add(${[int(), ...random.some(1, int)]})`,
      () => this.indirectCall(scope, depth),
      () => `[${int()}, ${int()}][${int()} & 1]`,
      () => `\`\${${int()}}-\${${int()}}\`.length`,
      () => `i32(${this.octet(scope, depth)})`,
      ...scope.extras.map((extra) => () => extra(depth - 1)),
    );
  }

  /** Finding the function often changes the variable that is then passed to it. */
  private indirectCall(scope: Scope, depth: number): string {
    const { random } = this;
    const variable = this.use(scope, scope.writable);
    const index = random.pick([`${variable}++`, `(${variable} += 3)`, this.int(scope, depth - 1)]);
    const callee = random.pick([`table[${index} & 1]`, `chosen(${index})`, `some(${index}).call`]);
    return `${callee}(${random.pick([variable, variable, "x", this.int(scope, depth - 1)])})`;
  }

  private test(scope: Scope, depth: number): string {
    const { random } = this;
    const compare = () =>
      `${this.int(scope, depth)} ${random.pick(["<", ">=", "==", "!="])} ${this.int(scope, depth)}`;
    if (depth <= 0) return compare();
    return random.either(
      compare,
      compare,
      () => `(${this.int(scope, depth)} & 1)`,
      () => `!(${this.test(scope, depth - 1)})`,
      () =>
        `(${this.test(scope, depth - 1)} ${random.pick(["&&", "||"])} ${this.test(scope, depth - 1)})`,
      () => `${this.object(scope, depth)} instanceof Cell`,
      () => random.pick(["true", "false", "turn++ % 3 == 1"]),
    );
  }

  private inner(scope: Scope, more: Partial<Scope> = {}): Scope {
    return { ...scope, taken: [...scope.taken, new Set()], ...more };
  }

  /** Adds the new variable to the scope, for the statements that follow. */
  private declaration(scope: Scope): string {
    const { random } = this;
    const taken = scope.taken.at(-1)!;
    const [value, octet] = [this.int(scope, 1), this.octet(scope, 1)];
    const name = random.pick(NAMES);
    if (taken.has(name) || random.below(4) === 0) {
      const fresh = `v${this.count++}`;
      scope.octets = [...scope.octets, fresh];
      return `let ${fresh}: u8 = ${octet};`;
    }
    taken.add(name);
    const isConstant = random.below(3) === 0;
    scope.readable = [...scope.readable, name];
    scope.writable = [
      ...scope.writable.filter((each) => each !== name),
      ...(isConstant ? [] : [name]),
    ];
    if (!isConstant || random.below(2))
      return `${isConstant ? "const" : "let"} ${name} = ${value};`;
    // An inner function may use a constant that is known when it is compiled.
    return `const ${name} = ${random.below(99)}; mark(list.reduce((sum: i32, _: i32): i32 => sum + ${name}, 0));`;
  }

  private jump(scope: Scope) {
    return this.random.pick([
      ...(scope.canBreak ? ["break;", "break;"] : []),
      ...(scope.canContinue ? ["continue;"] : []),
      ...(scope.canReturn ? [`return ${this.random.below(9)};`] : []),
      "mark(-1);",
    ]);
  }

  statements(outer: Scope, depth: number, more: Partial<Scope> = {}): string {
    const scope = this.inner(outer, more);
    const lines = [
      this.statement(scope, depth),
      ...this.random.some(2, () => this.statement(scope, depth)),
    ];
    if (this.random.below(3) === 0) lines.push(this.jump(scope));
    return lines.join("\n");
  }

  private statement(scope: Scope, depth: number): string {
    const { random } = this;
    const simple = [
      () => `mark(${this.int(scope, 2)});`,
      () =>
        `${this.change(scope, 2)};`.replace(/^[([]/, "void $&").replace(/^void (.*);/, "mark($1);"),
      () => this.declaration(scope),
      () => `${random.pick(["++", "--"])}${this.use(scope, scope.writable)};`,
      () => `${this.use(scope, scope.writable)} = ${this.use(scope, scope.readable)};`,
      () => `!${this.use(scope, scope.readable)} || mark(-4);`,
      () => `more() ? mark(1) : mark(2), mark(${this.int(scope, 0)});`,
      () => `if (${this.test(scope, 0)}) ${this.jump(scope)}`,
      () => `${this.use(scope, scope.octets)} = ${this.octet(scope, 1)};`,
      () => `console.log(${this.int(scope, 1)}, ${this.octet(scope, 1)}, ${this.int(scope, 1)});`,
      () =>
        `${random.pick([`words[${this.int(scope, 1)} & 3]`, `some(${this.int(scope, 1)}).text`])} += \`\${${this.int(scope, 1)}}\`;`,
      () => `octets[${this.int(scope, 1)} & 3]${random.pick(["++", "--", " += 200"])};`,
    ];
    if (depth <= 0) return random.either(...simple);
    const block = (more = {}, from = scope) => `{\n${this.statements(from, depth - 1, more)}\n}`;
    const loop = { canBreak: true, canContinue: true };
    const endless = () =>
      `{\nif (!more()) ${scope.canReturn && random.below(2) ? "return 0" : "break"};\n${this.statements(scope, depth - 1, loop)}\n}`;
    const counted = (head: (name: string) => string) => {
      const name = random.pick(NAMES);
      const writable = scope.writable.filter((each) => each !== name);
      return `for (${head(name)}) ${block(loop, { ...scope, readable: [...scope.readable, name], writable })}`;
    };
    return random.either(
      () => random.either(...simple),
      () => random.either(...simple),
      () => block(),
      () => `if (${this.test(scope, 1)}) ${block()}${random.below(2) ? ` else ${block()}` : ""}`,
      () => `while (more() && ${this.test(scope, 1)}) ${block(loop)}`,
      () => `do ${block(loop)} while (more() && ${this.test(scope, 0)});`,
      () =>
        random.pick([
          `while (true) ${endless()}`,
          `for (;;) ${endless()}`,
          `do ${endless()} while (true);`,
          `for (; ; mark(turn++)) ${endless()}`,
        ]),
      () => counted((name) => `let ${name} = 0; ${name} < 3; mark(${name}++)`),
      () => counted((name) => `const ${name} of [3, 4]`),
      () => {
        const labels = random.some(2, (at) => `case ${random.pick([`${at}`, `mark(${at})`])}:`);
        labels.splice(
          random.below(labels.length + 1),
          0,
          random.pick(["default:", "default:", "case 3:"]),
        );
        const cases = labels.map((label) =>
          random.below(5) ? `${label} ${block({ canBreak: true })}` : label,
        );
        return `switch (${this.int(scope, 1)} & 3) {\n${cases.join("\n")}\n}`;
      },
    );
  }

  private scope(more: Partial<Scope> = {}): Scope {
    const writable = ["x", "y", "list[0]"];
    return { readable: ["x", "y"], writable, octets: ["small"], taken: [], extras: [], ...more };
  }

  /** A function's statements, which may not declare its parameter `a` again. */
  private body(depth: number, more: Partial<Scope> = {}) {
    const scope = this.scope({ readable: ["x", "y", "a"], canReturn: true, ...more });
    return `{\n${this.statements(scope, depth)}\n}`;
  }

  expressions(): Case {
    return { body: `mark(${this.int(this.scope(), 3)});\ndump();` };
  }

  control(): Case {
    const name = `run${this.id}`;
    return {
      top: `function ${name}(a: i32, octet: u8): i32 {\n${this.body(2, { octets: ["small", "octet"] })}\nreturn mark(i32(octet));\n}`,
      body: `for (let round = 0; round < 3; round++) mark(${name}(round, u8(200 + round)));\ndump();`,
    };
  }

  /** As `control`, but with only the semicolons that JavaScript needs. */
  semicolons(): Case {
    const { top = "", body } = this.control();
    const strip = (code: string) => code.replace(/;\n(?![([`])/g, "\n");
    return { top: strip(top), body: strip(body) };
  }

  /** A chain of classes with static members that use `this` and `super`. Each overrides some of them. */
  statics(): Case {
    const { random } = this;
    const names = [0, 1, 2].map((level) => `Static${this.id}_${level}`);
    const declarations = names.map((name, level) => {
      const orInherited = (own: string, inherited: string) =>
        level > 0 && random.below(2) ? `i32(${own} + super.${inherited})` : own;
      const members = [
        `static base: i32 = ${10 * (level + 1)};`,
        `static derived: i32 = this.base + ${level};`,
        `static label(): i32 { return ${orInherited(`${level + 1}`, "label()")}; }`,
        `static describe(a: i32 = this.base): i32 { return ${orInherited("i32(a + this.label() + this.total)", "describe(1)")}; }`,
        `static get total(): i32 { return ${orInherited("i32(this.base + this.derived)", "total")}; }
         static set total(a: i32) { this.count += mark(a); ${level > 0 && random.below(2) ? "super.total = this.base;" : ""} }`,
        `static twice<T>(a: T): T { mark(this.label()); return a; }`,
      ].filter(() => level === 0 || random.below(2));
      const heritage = level > 0 ? ` extends ${names[level - 1]}` : "";
      return `class ${name}${heritage} {\nstatic count: i32 = 0;\n${members.join("\n")}\n}`;
    });
    const members = ["derived", "label()", "describe()", "total", "total++", "twice(2)", "count"];
    const uses = range(8).map(() => `mark(${random.pick(names)}.${random.pick(members)});`);
    return { top: declarations.join("\n"), body: uses.join("\n") };
  }

  /** A chain of classes. Each may have a constructor, and overrides some methods and accessors. */
  classes(): Case {
    const { random } = this;
    const names = [0, 1, 2].map((level) => `Class${this.id}_${level}`);
    const fields: string[] = [];
    const contract = `Contract${this.id}`;
    const declarations = names.map((name, level) => {
      const scope = () => this.scope({ extras: fields.map((field) => () => `this.${field}`) });
      const int = () => this.int(scope(), 1);
      const members: string[] = [];
      const hasConstructor = level === 0 || random.below(3) > 0;
      if (hasConstructor) fields.push(`given${level}`);
      for (const field of [
        `own${level}`,
        ...(level === 0 || random.below(3) === 0 ? ["shared"] : []),
      ]) {
        // On Node, a redeclared field or a parameter property has no value yet at this point.
        const known = fields.filter((each) => each !== field && each !== `given${level}`);
        members.push(
          `${field}: i32 = mark(${this.int(this.scope({ extras: known.map((each) => () => `this.${each}`) }), 1)});`,
        );
        fields.push(field);
      }
      if (hasConstructor) {
        const before = level > 0 ? `mark(-3); super(${this.int(this.scope(), 1)}, y);` : "";
        members.push(`readonly fixed${level}: i32 = ${level};`);
        const local = random.pick(["", `const x = ${level + 40}; mark(x);`]);
        members.push(
          `constructor(public given${level}: i32, y: i32) { ${before} { ${local} } this.own${level} += y; this.shared++; this.fixed${level} += y; }`,
        );
      }
      const overrides = () => level === 0 || random.below(2) === 0;
      const inherited = (call: string) => (level > 0 && random.below(2) ? ` + super.${call}` : "");
      if (overrides())
        members.push(
          `method(a: i32, b: i32 = mark(x)): i32 { return i32(${level} + a + b + ${int()}${inherited("method(b, a)")}); }`,
        );
      if (overrides())
        members.push(
          `get size(): i32 { return i32(${level} + ${int()}${inherited("size")}); }`,
          `set size(a: i32) { this.own${level} = mark(a); ${level > 0 ? random.pick(["", "super.size = a + 1;", "super.size += a;", "super.size++;"]) : ""} }`,
        );
      if (level === 0) members.push("get shape(): Shape { return new Square(); }");
      if (overrides())
        members.push(
          `copy(): i32 { ${level > 0 ? "this.size = super.size; console.log(`${super.shape}`);" : ""} return this.own${level}; }`,
        );
      if (overrides())
        members.push(
          `static count: i32 = ${level};`,
          `static make(): i32 { return ${name}.count++ * 0 + ${level}; }`,
        );
      const heritage = level > 0 ? ` extends ${names[level - 1]}` : "";
      return `class ${name}${heritage}${level === 1 ? ` implements ${contract}` : ""} {\n${members.join("\n")}\n}`;
    });
    const level = random.below(3);
    const seenAs = level > 0 && random.below(3) === 0 ? contract : names[random.below(level + 1)];
    const uses = [
      "it.method(1)",
      "it.method(2, 3)",
      "it.size",
      "(it.size += 2)",
      "it.copy()",
      "it.fixed0",
      "it.own0",
      "it.shared++",
      `${names[level]}.make()`,
      ...names.map((name) => `i32(it instanceof ${name})`),
    ];
    return {
      top: `interface ${contract} { copy(): i32; readonly fixed0: i32; own0: i32; shared: i32; size: i32; method(a: i32, b: i32 = mark(x)): i32; }\n${declarations.join("\n")}`,
      body: `const it: ${seenAs} = new ${names[level]}(mark(5), mark(6));\n${[...uses, ...uses]
        .filter(() => random.below(2))
        .map((use) => `mark(${use});`)
        .join("\n")}\ndump();`,
    };
  }
}

export const KINDS = { expressions: 120, control: 80, semicolons: 40, classes: 30, statics: 20 };

export const programs = (random: Random, kind: keyof typeof KINDS): Case[] =>
  Array.from({ length: KINDS[kind] }, (_, id) => new Writer(random, id)[kind]());
