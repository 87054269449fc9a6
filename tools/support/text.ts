// Reads users' text files, which may be in UTF-8 or UTF-16, with or without a byte-order mark.
import fs from "node:fs";
import { CompileError, UserError, withFile } from "./errors.js";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "utf-32";

/**
 * Our formats start with an ASCII character, so the positions of the zero bytes identify UTF-16
 * even without a mark.
 */
export function encodingOf(start: Uint8Array): Encoding {
  const [a, b, c, d] = start;
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) return "utf-32";
  if ((a === 0xff && b === 0xfe) || b === 0) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || a === 0) return "utf-16be";
  return "utf-8";
}

export const SAVE_AS_UTF8 = "save the file as UTF-8";

/**
 * Decodes a whole file. If it is not valid Unicode, returns the number of the first invalid line.
 */
export function decodeText(bytes: Uint8Array): string | { badLine: number } {
  const encoding = encodingOf(bytes);
  if (encoding === "utf-32") return { badLine: 1 };
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const before = new TextDecoder(encoding).decode(bytes).split("\ufffd")[0] ?? "";
    return { badLine: before.split("\n").length };
  }
}

/** Reads a user's text file, and converts its line endings to LF. */
export function readText(file: string): string {
  const text = decodeText(withFile("read", file, () => fs.readFileSync(file)));
  if (typeof text === "string") return text.replace(/\r\n?/g, "\n");
  throw new UserError(`${file}:${text.badLine}: this is not UTF-8 text: ${SAVE_AS_UTF8}`);
}

export const MAX_SOURCE_BYTES = 4 * 2 ** 20;

/** Reads a program or driver. A pipe or a device is rejected, because it might never end. */
export function readSource(file: string, label = file): Buffer {
  const stats = withFile("read", label, () => fs.statSync(file));
  if (!stats.isFile() && !stats.isDirectory())
    throw new UserError(`cannot read ${label}: it is not a plain file`);
  if (stats.size > MAX_SOURCE_BYTES)
    throw new CompileError(`${label} is larger than the 4 MiB that a source file may be`);
  return withFile("read", label, () => fs.readFileSync(file));
}
