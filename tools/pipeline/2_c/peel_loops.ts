// Peels the first iteration off short loops that index arrays more than once.
//
// In `sum += rows[row][column]`, `rows[row]` and the lengths are the same in every iteration. gcc
// cannot move those loads before the loop, because each follows a bounds check and may fault. Once a
// copy of the first iteration has done them, gcc can reuse their values instead.

/** wasm2c writes a loop as a label, followed by the body with more indentation. */
const LOOP = /^( *)(var_L\d+): \n((?:\1 {2}.*\n)+)/gm;
const LABEL = /^ *(var_[BL]\d+):/gm;
/** A call of `__get` or `__set`, as wasm2c spells it. */
const INDEXING = /0x23_0x5F[gs]et\(/g;
const ALLOCATION = /0x23constructor\(/;
/** In a longer loop, the saving is not worth compiling the body twice. */
const MAX_LINES = 120;

/** gcc handles a single array well by itself, and can reuse no load after an allocation. */
const isWorthPeeling = (body: string): boolean =>
  [...body.matchAll(INDEXING)].length > 1 &&
  !ALLOCATION.test(body) &&
  body.split("\n").length <= MAX_LINES;

/** Takes and returns the body of a function, as wasm2c wrote it. */
export function peelLoops(code: string): string {
  return code.replace(LOOP, (loop, indent: string, label: string, body: string) => {
    const labels = [...body.matchAll(LABEL)].map(([, name]) => name);
    const hasInnerLoop = labels.some((name) => name?.startsWith("var_L"));
    if (hasInnerLoop) return `${indent}${label}: \n${peelLoops(body)}`;
    if (!isWorthPeeling(body)) return loop;
    // The copy needs its own labels, but its jump to the next iteration enters the real loop.
    const copy = body.replace(/\bvar_B\d+\b/g, (name) =>
      labels.includes(name) ? `${name}_first` : name,
    );
    return `${copy}${indent}goto ${label}_end;\n${loop}${indent}${label}_end:;\n`;
  });
}
