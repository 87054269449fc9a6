// Rewrites the C of a program's array accesses, so that gcc can optimise loops over arrays. Every
// access keeps its bounds check and its null check. The macros are in boot/wasm-rt.h.
import { renamed } from "./identifiers.js";
import { demangle } from "./parts.js";

/** The library functions behind `items[index]`. */
export const INDEX_OPERATOR = /^~lib\/(array|typedarray)\/.*#__[gs]et$/;
const FIELD_GETTER =
  /~lib\/array(buffer)?\/Array(<.*>|BufferView)#get:(length_|dataStart|byteLength)$/;
/**
 * Wider typed arrays are left out. They can share a buffer, and gcc would assume that stores of
 * different widths never overlap.
 */
const ITEM_SETTER = /^~lib\/(array\/Array<.*|typedarray\/(Uint|Int)8\w+)#__set$/;
/** How wasm2c writes the unsigned comparison of an index with a length. */
const BOUNDS_CHECK = "var_i0 >= var_i1";

/** Takes a function's name and its C, and returns the new C. */
export function withFastArrays(name: string, code: string): string {
  if (FIELD_GETTER.test(name)) return renamed(code, { FORCED_LOAD: "ARRAY_FIELD_LOAD" });
  if (INDEX_OPERATOR.test(name)) {
    // The bounds check uses the length, so a null array faults even though no load is forced.
    return renamed(code.replace(BOUNDS_CHECK, "OUT_OF_RANGE(var_i0, var_i1)"), {
      FORCED_LOAD: "LOAD",
      STORE: ITEM_SETTER.test(name) ? "ITEM_STORE" : "STORE",
    });
  }
  // Other code may ignore the field that it reads, and a null array must still fault.
  return code.replace(/\b(w2c_\w+)\(var_i\d+\)/g, (call, symbol: string) =>
    FIELD_GETTER.test(demangle(symbol)) ? `FORCED(u32, ${call})` : call,
  );
}
