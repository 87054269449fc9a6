// Helpers for the tests of `nucleo lab`.
export const example = (name: string) => `examples/${name}.ts`;

/** The lines that one machine printed, without their prefix. */
export const linesOf = (stdout: string, address: number) =>
  stdout
    .split("\n")
    .filter((line) => line.startsWith(`[${address}] `))
    .map((line) => line.slice(4));
