// Suggests a replacement for each global or member that JavaScript has and AssemblyScript lacks.

type Table = [names: RegExp, advice: string][];

/** The globals of Node and of browsers. */
const GLOBALS: Table = [
  [/^JSON$/, "build the text with a template, and take it apart with `split` and `parseInt`"],
  [
    /^(setTimeout|setInterval|setImmediate|clear(Timeout|Interval)|queueMicrotask|Promise)$/,
    'wait with `sleep` from "nucleo", in a process from `activate` if other work must go on',
  ],
  [
    /^(Buffer|TextEncoder|TextDecoder|Blob)$/,
    "use a Uint8Array, with `String.UTF8.encode` and `String.UTF8.decode`",
  ],
  [/^(fetch|WebSocket|XMLHttpRequest)$/, 'send and receive messages with "nucleo"'],
  [/^(require|module|exports)$/, "use `import` and `export`"],
  [
    /^(window|document|navigator|location|localStorage|self|global|globalThis|alert|prompt|__dirname|__filename)$/,
    'talk to the user with `console.log`, and `readLine` from "nucleo"',
  ],
  [/^BigInt$/, "use `i64` or `u64`"],
  [/^undefined$/, "use `null` for an object, -1 for a number, and `has` to ask a Map"],
  [/^(any|unknown|object)$/, "name one type, or make the function generic"],
  [/^(Record|WeakMap)$/, "use a `Map`, or declare a class"],
  [
    /^(int|long|float|double|char)$/,
    "the types of numbers are `i32`, `i64`, `u8`, `f64` and so on",
  ],
  [/^arguments$/, "name the parameters, or take `...values: i32[]`"],
  [/^structuredClone$/, "copy an array with `slice`, and an object field by field"],
];

const LIST = "(Static)?Array<.*>|\\w+Array";
const NUMBER = "[IUF](8|16|32|64|size)";
const members = (type: string, names: string): RegExp => new RegExp(`^(${type})\\.(${names})$`);

/** Matched against `Type.member`. The first match is used. */
const MEMBERS: Table = [
  [
    members(NUMBER, "toFixed|toPrecision|toExponential|toLocaleString"),
    "round it yourself, as in `Math.round(x * 100) / 100` for two decimals",
  ],
  [
    members(LIST, "find|findLast"),
    "use `findIndex` or `findLastIndex`, which give -1 for none, and then `list[index]`",
  ],
  [
    members("(Static)?Array|\\w+Array", "from|of"),
    'copy with `slice()`, or make `new Array<i32>(length)` and fill it in a loop; `keys()`, `values()` and `split("")` give arrays already',
  ],
  [members(LIST, "flatMap"), "use `map` and then `flat`"],
  [
    members(LIST, "toSorted|toReversed|toSpliced|with"),
    "change a copy, as in `list.slice().sort()`",
  ],
  [members(LIST, "entries|keys|values"), "count with `for (let i = 0; i < list.length; i++)`"],
  [members(`${LIST}|String`, "size|count"), "use `length`"],
  [members(`${LIST}|String`, "contains|has"), "use `includes`"],
  [
    members("(Static|\\w+)Array(<.*>)?", "push|pop|shift|unshift|splice|concat"),
    "its length is fixed, so use an Array, or make a longer one and `set` this in it",
  ],
  [members("(Map|Set)<.*>", "length"), "use `size`"],
  [
    members("Map<.*>", "forEach|entries"),
    "write `for (const key of map.keys())`, and `map.get(key)` inside",
  ],
  [members("Set<.*>", "forEach|entries|keys"), "write `for (const item of set.values())`"],
  [members("(Map|Set)<.*>", "includes|contains"), "use `has`"],
  [members("String", "match|matchAll|search"), "use `indexOf`, `startsWith` and `split`"],
  [members("String", "toLocale\\w+"), "use `toLowerCase` or `toUpperCase`"],
  [members("String", "reverse"), 'write `text.split("").reverse().join("")`'],
  [members("Date", "toLocale\\w+|toJSON"), "use `toISOString` or `toUTCString`"],
  [
    members("Date", "[gs]et\\w+"),
    "the clock is in UTC, so use `getUTCHours` and the other UTC methods",
  ],
  [
    members("Object", "keys|values|entries|fromEntries|assign|freeze"),
    "an object has just the fields of its class, so keep names and values in a Map",
  ],
  [members("Console", "\\w+"), "use `console.log`, and `performance.now()` to time things"],
  [members("process", "\\w+"), '"nucleo" has `readLine`, `print` and `shutdown`'],
  [members("Message", "\\w+"), "a Message has `src`, `payload` and `text()`"],
];

const lookUp = (table: Table, name: string): string | undefined =>
  table.find(([names]) => names.test(name))?.[1];

export function missingGlobal(name: string): string | undefined {
  const advice = lookUp(GLOBALS, name);
  return advice && `there is no \`${name}\` here: ${advice}`;
}

export function missingMember(type: string, name: string): string | undefined {
  const advice = lookUp(MEMBERS, `${type}.${name}`);
  const owner = /^(Console|process|Object|Array)$/.test(type)
    ? `${type.replace("Console", "console")}.`
    : "";
  return advice && `there is no \`${owner}${name}\` here: ${advice}`;
}
