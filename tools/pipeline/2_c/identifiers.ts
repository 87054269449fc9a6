// Finds and replaces identifiers in generated C. That C contains the user's names and paths, so
// only whole identifiers are matched, and never inside a string.

const TOKEN = /"(?:[^"\\\n]|\\.)*"|\w+/g;

/** Replaces each identifier that is a key of `names`. */
export const renamed = (code: string, names: Record<string, string>): string =>
  code.replace(TOKEN, (token) => (Object.hasOwn(names, token) ? (names[token] ?? token) : token));

/** The identifiers that start with wasm2c's prefix: its functions, imports and globals. */
export const symbolsIn = (code: string): string[] => [
  ...new Set(code.match(TOKEN)?.filter((token) => token.startsWith("w2c_"))),
];
