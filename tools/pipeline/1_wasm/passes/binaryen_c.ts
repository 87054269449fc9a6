// Gives access to binaryen's C interface. Its JavaScript interface builds an object for each node,
// and is far slower.
import binaryen from "binaryen";

type CFunction = (...args: number[]) => number;

export function binaryenC(name: string): CFunction {
  const found = (binaryen as unknown as Record<string, CFunction | undefined>)[`_Binaryen${name}`];
  if (!found) throw new Error(`binaryen has no function Binaryen${name}`);
  return found;
}
