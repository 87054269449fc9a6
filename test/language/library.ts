// Generates a call of each method of the standard library, with arguments from
// test/guests/arguments.ts.
import type { Case } from "./compare_with_node.js";

/**
 * How to generate a value of a type, and how to print one. On Node, printing `undefined` throws.
 */
interface Kind {
  type: string;
  make: string;
  word: (value: string) => string;
  /** A small number derived from the value. */
  key: (value: string) => string;
}

const itself = (value: string) => `(${value}).toString()`;
const integer = (type: string): Kind => ({
  type,
  make: `${type}(int())`,
  word: itself,
  key: (value) => `(i32(${value}) & 7)`,
});
const real = (type: string): Kind => ({
  type,
  make: `${type}(float())`,
  word: (value) => `plain(${value})`,
  key: (value) => `(${value} > 1 ? 2 : ${value} < 0 ? 0 : 1)`,
});
const LONG: Kind = { type: "i64", make: "long()", word: itself, key: (v) => `i32(${v} > 0)` };
const TEXT: Kind = {
  type: "string",
  make: "text()",
  word: itself,
  key: (v) => `(${v}.length & 7)`,
};
const BOOL: Kind = { type: "bool", make: "below(2) == 0", word: itself, key: (v) => `i32(${v})` };
const ITEM: Kind = {
  type: "Item",
  make: "new Item(below(8))",
  word: itself,
  key: (v) => `${v}.key`,
};

/**
 * `$name` in a call stands for a new argument, which is printed first. Whatever follows a `|` is
 * optional, so the call is also made without it.
 */
function calls(setUp: string, makers: Record<string, [make: string, word: Kind["word"]]>) {
  return (call: string, result: Kind["word"] | null = itself, after = ""): Case => {
    const parts = call.split("|");
    const closing = /\)*$/.exec(call)![0].slice(0, 1);
    const forms = parts.map(
      (_, at) => parts.slice(0, at + 1).join("") + (at < parts.length - 1 ? closing : ""),
    );
    const blocks = forms.map((form, way) => {
      const lines: string[] = [];
      const made = form.replace(/\$(\w+)/g, (_, name: string) => {
        const [[make, word], argument] = [makers[name], `${name}${lines.length}`];
        lines.push(`const ${argument} = ${make}; say(${word(argument)});`);
        return argument;
      });
      const block = [...lines, result ? `say(${result(made)});` : `${made};`].join("\n");
      return forms.length > 1 ? `if (way == ${way}) {\n${block}\n}` : block;
    });
    const choice = forms.length > 1 ? `const way = below(${forms.length});` : "";
    return { body: ["lastId = 0;", setUp, choice, ...blocks, after].filter(Boolean).join("\n") };
  };
}

const NUMBERS = {
  at: ["index(it.length)", itself],
  int: ["int()", itself],
  size: ["size()", itself],
  float: ["float()", real("f64").word],
} satisfies Parameters<typeof calls>[1];

/** The methods that all arrays have, and those of this kind of array. */
function listCases(
  name: string,
  list: string,
  kind: Kind,
  family: "Array" | "Static" | "Typed",
): Case[] {
  const { type, make, word, key } = kind;
  const words = (value: string) => `word${name}(${value})`;
  const loose =
    family === "Static" ? (value: string) => words(`StaticArray.fromArray(${value})`) : words;
  const fresh = {
    Array: `const made: ${type}[] = []; while (count-- > 0) made.push(${make}); return made;`,
    Static: `const made: ${type}[] = []; while (count-- > 0) made.push(${make}); return StaticArray.fromArray(made);`,
    // A view into the middle of a buffer, to catch a method that forgets the offset.
    Typed: `const made = new ${list}(count + 3); for (let at = 0; at < made.length; at++) made[at] = ${make}; return made.subarray(1, count + 1);`,
  }[family];
  const top = `function new${name}(count: i32): ${list} { ${fresh} }
function word${name}(list: ${list}): string {
  const parts: string[] = [];
  for (let at = 0; at < list.length; at++) parts.push(${word("list[at]")});
  return parts.join(" ");
}
let the${name} = new${name}(0);`;
  const call = calls(`const it = new${name}(size()); say(${words("it")});`, {
    ...NUMBERS,
    item: [`it.length > 0 && below(3) > 0 ? it[below(it.length)] : ${make}`, word],
    new: [make, word],
    list: [`new${name}(size())`, words],
  });
  const changing = (text: string, result: Kind["word"] | null = itself) =>
    call(text, result, `churn(); say(${words("it")});`);
  const test = `(x: ${type}, at: i32): bool => churn() + ${key("x")} + at % 3 > 3`;
  const isReal = /^f/.test(type);
  const sum = `(sum: i32, x: ${type}, at: i32): i32 => (sum * 3 + churn() + ${key("x")} + at) % 1000, 1`;
  const cases = [
    call("it.length"),
    call("it[$at]", word),
    call("it.at($at)", word),
    ...["includes", "indexOf", "lastIndexOf"].map((method) => call(`it.${method}($item|, $at)`)),
    ...["every", "some", "findIndex", "findLastIndex"].map((method) =>
      call(`it.${method}(${test})`),
    ),
    ...["reduce", "reduceRight"].map((method) => call(`it.${method}(${sum})`)),
    call(
      `it.forEach((x: ${type}, at: i32): void => { if (at % 9 == 0) say(${word("x")}); })`,
      null,
    ),
    call(`it.filter(${test})`, loose),
    call(
      `it.map${family === "Typed" ? "" : `<${type}>`}((x: ${type}, at: i32): ${type} => at % 2 ? x : ${make})`,
      loose,
    ),
    call("it.slice(|$at|, $at)", loose),
    changing("it.fill($new|, $at|, $at)", words),
    changing("it.copyWithin($at, $at|, $at)", words),
    changing("it.reverse()", words),
    changing(
      `it.sort((a: ${type}, b: ${type}): i32 => i32(\`\${${key("a")}}\`.length > 0) * (${key("a")} - ${key("b")}))`,
      words,
    ),
  ];
  // AssemblyScript prints a float with ".0", and an f32 with fewer digits.
  if (!isReal) cases.push(call('it.join(|oneOf<string>(["", ", ", "è"]))'), call("it.toString()"));
  if (type === "f64") cases.push(call('`${it.join(";")};`.replaceAll(".0;", ";")'));
  if (family === "Typed" || kind === TEXT) cases.push(changing("it.sort()", words));
  if (family === "Static") cases.push(call(`it.concat<${list}>($list)`, words));
  if (family === "Typed") {
    cases.push(
      call("it.subarray(|$at|, $at)", words),
      call(`\`\${it.byteOffset} \${it.byteLength} \${${list}.BYTES_PER_ELEMENT}\``),
      call(`${list}.wrap(it.buffer|, $at|, below(2) ? below(9) : 1073741824)`, (view) =>
        itself(`${view}.length`),
      ),
      changing("it.set($list|, $at)", null),
      changing("it.set(it.subarray($at), below(3))", null),
    );
    if (kind !== LONG) {
      cases.push(
        changing("it.set([$int, $int])", null),
        changing("it.set([$float, $float, f64($int) / 2])", null),
        changing("it.set(Uint8Array.wrap(it.buffer, 0, it.length))", null),
      );
    }
  }
  if (family === "Array") {
    cases.push(
      // A comparator that never returns 0, as people often write it.
      changing(
        `it.sort((a: ${type}, b: ${type}): i32 => (${key("a")} < ${key("b")} ? -1 : 1))`,
        words,
      ),
      changing("it.push($new)"),
      changing("it.unshift($new)"),
      changing("it.pop()", word),
      changing("it.shift()", word),
      changing("it.splice($at|, $at)", words),
      call("it.concat($list)", words),
      call("[it, $list, it].flat()", words),
      call("Array.isArray(it)"),
      changing("it[below(it.length + 1)] = $new", null),
      // Callbacks that change the array while the method runs.
      ...["forEach", "findLastIndex", "every"].map((method) =>
        changing(
          `the${name} = it; it.${method}((x: ${type}, at: i32): ${method === "forEach" ? "void" : "bool"} => { the${name}.push(${make}); say(${word("x")}); ${method === "forEach" ? "" : "return at % 5 < 4;"} })`,
          null,
        ),
      ),
      changing(
        `the${name} = it; it.sort((a: ${type}, b: ${type}): i32 => { const length = the${name}.length; the${name}.length = length + 40; the${name}.length = length; churn(); return ${key("a")} - ${key("b")}; })`,
        null,
      ),
    );
    if (kind !== ITEM && kind !== TEXT) {
      const regrown = (step: string) =>
        call(
          `it.length = below(it.length + 1); ${step}`,
          null,
          "for (let at = 0; at < it.length; at++) if (it[at]) say(`${at}`);",
        );
      cases.push(regrown("it.length = it.length + $size"), regrown("it[it.length + $size] = $new"));
    }
  }
  return cases.map((each, index) => (index === 0 ? { ...each, top } : each));
}

const lists = (family: "Array" | "Static", ...kinds: Kind[]) =>
  kinds.flatMap((kind) =>
    listCases(
      family + kind.type,
      `${family === "Array" ? "" : "Static"}Array<${kind.type}>`,
      kind,
      family,
    ),
  );
const typed = (kinds: Record<string, Kind>) =>
  Object.entries(kinds).flatMap(([name, kind]) => listCases(name, `${name}Array`, kind, "Typed"));

function keyedCases(kind: Kind, value: Kind): Case[] {
  const keys = `const keys: ${kind.type}[] = []; for (let count = size(); count >= 0; count--) keys.push(${kind.make});`;
  const walk = (make: string, add: string, look: string, end: string) => ({
    body: `lastId = 0; ${keys} const it = ${make};
for (let turn = 3 * keys.length; turn > 0; turn--) {
  const key = oneOf(keys), way = below(200);
  if (way == 0) it.clear(); else if (way < 110) ${add}; else if (way < 190) { if (it.delete(key) && way < 120) say("deleted"); }
  else say(it.has(key) ? ${look} : "absent");
}
let all = \`\${it.size} \${it.toString()}\`; ${end} say(all);`,
  });
  const each = (list: string, { word }: Kind) =>
    `for (const x of ${list}) all += \` \${${word("x")}}\`;`;
  return [
    walk(
      `new Map<${kind.type}, ${value.type}>()`,
      `it.set(key, ${value.make})`,
      value.word("it.get(key)"),
      each("it.keys()", kind) + each("it.values()", value),
    ),
    walk(`new Set<${kind.type}>()`, "it.add(key)", '"there"', each("it.values()", kind)),
  ];
}

function stringCases(): Case[] {
  const call = calls("const it = text(); say(it);", {
    ...NUMBERS,
    part: ["partOf(it)", itself],
    text: ["text()", itself],
    width: ["below(60) - 10", itself],
    unit: ["oneOf<i32>([0, 65, 0xd83d, 0xffff, 0x10000, 0x10ffff, 0x110000, -1])", itself],
  });
  // Past the end, these give -1 here, and NaN or undefined on Node.
  const code = (value: string) => `(${value} >= 0 ? ${value} : -1).toString()`;
  return [
    ...["at", "charAt"].map((method) => call(`it.${method}($at)`)),
    ...["charCodeAt", "codePointAt"].map((method) => call(`it.${method}($at)`, code)),
    ...["includes", "indexOf", "lastIndexOf", "startsWith", "endsWith"].map((method) =>
      call(`it.${method}($part|, $at)`),
    ),
    ...["slice", "substr", "substring"].map((method) => call(`it.${method}($at|, $at)`)),
    ...[
      "trim",
      "trimStart",
      "trimEnd",
      "trimLeft",
      "trimRight",
      "toLowerCase",
      "toUpperCase",
      "toString",
    ].map((method) => call(`it.${method}()`)),
    ...["padStart", "padEnd"].map((method) => call(`it.${method}($width|, $part)`)),
    ...["replace", "replaceAll"].map((method) => call(`it.${method}($part, $text)`)),
    ...["+", "==", "!=", "<", "<=", ">", ">="].map((operator) => call(`it ${operator} $part`)),
    call("it.concat($text)"),
    call("it.repeat($width)"),
    call("!it"),
    call(
      "it.split(|$part|, $at)",
      (parts) => `${parts}.map<string>((part: string): string => \`(\${part})\`).join("")`,
    ),
    call('madeOf(["a", "b"], below(4)).localeCompare(madeOf(["a", "b"], below(4)))'),
    call("String.fromCharCode($unit|, $unit & 0xffff)"),
    call("String.fromCodePoint($unit)"),
    ...["encodeURI", "encodeURIComponent"].map((name) => call(`${name}(it)`)),
    ...["decodeURI", "decodeURIComponent"].map((name) => ({
      body: `const it = escapes(); say(it); say(${name}(it));`,
    })),
    call("String.UTF8.byteLength(it)"),
    call(
      'Uint8Array.wrap(String.UTF8.encode(it.replaceAll("\\ud83d", "").replaceAll("\\ude00", ""))).join(" ")',
    ),
    {
      body: 'const it = bytes(); say(Uint8Array.wrap(it).join(" ")); say(String.UTF8.decode(it));',
    },
  ];
}

function numberCases(): Case[] {
  const { word } = real("f64");
  const call = calls("", {
    ...NUMBERS,
    long: ["long()", itself],
    radix: ["below(10) ? 2 + below(35) : below(40) - 2", itself],
    power: ["oneOf<i32>([2, 4, 8, 16, 32])", itself],
    numeral: ["numeral()", itself],
    short: ["numeral().substring(0, 9)", itself],
  });
  const exact = ["abs", "ceil", "floor", "round", "trunc", "sign", "sqrt", "fround", "clz32"];
  return [
    ...["i8", "u8", "i16", "u16", "i32", "u32"].map((type) =>
      call(`${type}($int).toString(|$radix)`),
    ),
    ...["i64", "u64"].map((type) => call(`${type}($long).toString(|$radix)`)),
    call("$float", word),
    call("$float * $float", word),
    call('`${f64($int).toString($radix)};`.replace(".0;", ";")'),
    call('`${$float.toString($power)};`.replace(".0;", ";")'),
    call("parseFloat($numeral)", word),
    call("parseInt($numeral)", word),
    call("parseInt($short, $radix)", word),
    ...["isNaN", "isFinite", "isInteger", "isSafeInteger"].map((name) =>
      call(`Number.${name}($float)`),
    ),
    ...exact.map((name) => call(`Math.${name}($float)`, word)),
    ...["min", "max", "imul"].map((name) => call(`Math.${name}($float, $float)`, word)),
    call("$float % $float", word),
  ];
}

function dateCases(): Case[] {
  const parts = ["FullYear", "Month", "Date", "Hours", "Minutes", "Seconds", "Milliseconds"];
  const iso = (date: string) => `${date}.toISOString()`;
  const makers = {
    part: ["below(3) ? below(70) - 20 : int() % 3000000", itself],
    text: ["dateText()", itself],
  } satisfies Parameters<typeof calls>[1];
  const call = calls(`const it = new Date(time()); say(${iso("it")});`, makers);
  return [
    call([...parts, "Day"].map((part) => `${itself(`it.getUTC${part}()`)}`).join(' + " " + ')),
    ...["getTime", "toUTCString", "toDateString"].map((method) => call(`it.${method}()`)),
    call("it.toTimeString().substring(0, 8)"),
    call('it.toString().split(" GMT")[0]'),
    call("it.setTime(time())"),
    ...parts.map((part) =>
      call(
        `it.setUTC${part}($part${part === "Month" ? "|, $part" : ""})`,
        null,
        `say(${iso("it")});`,
      ),
    ),
    call("it.setUTCMonth(it.getUTCMonth(), $part)", null, `say(${iso("it")});`),
    call("Date.UTC(below(3000)|, $part|, $part|, $part|, $part|, $part|, $part)", (time) =>
      iso(`new Date(${time})`),
    ),
    call("Date.fromString($text)", iso),
  ];
}

function bufferCases(): Case[] {
  const call = calls(
    "const it = Uint8Array.wrap(bytes()); const view = new DataView(it.buffer); say(it.join(' '));",
    NUMBERS,
  );
  const kinds = {
    Int8: integer("i8"),
    Uint8: integer("u8"),
    Int16: integer("i16"),
    Uint16: integer("u16"),
    Int32: integer("i32"),
    Uint32: integer("u32"),
    Int64: LONG,
    Uint64: { ...LONG, make: "u64(long())" },
    Float32: real("f32"),
    Float64: real("f64"),
  };
  return [
    call("it.buffer.slice(|$at|, $at)", (buffer) => `Uint8Array.wrap(${buffer}).join(" ")`),
    call(
      "new DataView(it.buffer|, $at|, $at)",
      (view) =>
        `[${view}].map<string>((x: DataView): string => \`\${x.byteOffset} \${x.byteLength} \${x.toString()}\`)[0]`,
    ),
    call(
      "`${ArrayBuffer.isView(it)} ${ArrayBuffer.isView(it.buffer)} ${it.buffer.byteLength} ${it.buffer.toString()}`",
    ),
    ...Object.entries(kinds).flatMap(([name, { make, word }]) => {
      const order = name.endsWith("8") ? "" : "|, below(2) == 0";
      // Avoid NaN, whose bit pattern depends on the engine.
      const value = name.startsWith("Float") ? make.replace("float()", "f64(int()) / 3") : make;
      return [
        call(`view.get${name}($at${order})`, word),
        call(`view.set${name}($at, ${value}${order})`, null, "say(it.join(' '));"),
      ];
    }),
  ];
}

export const FAMILIES: Record<string, Case[]> = {
  "arrays of numbers": lists("Array", integer("i32"), integer("u8"), real("f64"), LONG, BOOL),
  "arrays of objects": [...lists("Array", TEXT, ITEM), ...lists("Static", ITEM, integer("i16"))],
  "typed arrays": typed({
    Int8: integer("i8"),
    Uint8Clamped: integer("u8"),
    Uint16: integer("u16"),
    Int32: integer("i32"),
    Float32: real("f32"),
    Float64: real("f64"),
    Int64: LONG,
  }),
  "maps, sets and buffers": [
    ...keyedCases(integer("i32"), ITEM),
    ...keyedCases(TEXT, TEXT),
    ...keyedCases(real("f64"), integer("u8")),
    ...keyedCases(ITEM, LONG),
    ...keyedCases(integer("i8"), real("f64")),
    ...bufferCases(),
  ],
  "strings, numbers and dates": [...stringCases(), ...numberCases(), ...dateCases()],
};
