// Recognises and reads a student's driver among the submitted files.
import fs from "node:fs";
import { MAX_SOURCE_BYTES, decodeText, readSource } from "../support/text.js";
import { type Entry, isSource } from "./entries.js";
import { originalName } from "./student_names.js";

/** Matches ce.ts, and the names that browsers, mail programs and editors give to copies of it. */
const DRIVER_NAME = /^ce( ?\(\d+\)|[ _-]+(\d|copy|copia)( ?\d)?)?\.ts( ?\(\d+\))?(\.ts|\.txt)?$/i;

export const descendants = (entry: Entry): Entry[] => [
  entry,
  ...(entry.children ?? []).flatMap(descendants),
];
export const isDriver = ({ name, children }: Entry): boolean =>
  !children && DRIVER_NAME.test(originalName(name));
export const hasDriver = (entry: Entry): boolean => descendants(entry).some(isDriver);

export function sourceOf({ file = "", label }: Entry): string {
  const bytes = readSource(file, label);
  const text = decodeText(bytes);
  return (typeof text === "string" ? text : new TextDecoder("windows-1252").decode(bytes)).replace(
    /\r\n?/g,
    "\n",
  );
}

export function importsDriverApi(entry: Entry): boolean {
  const size = entry.file && !entry.children && fs.statSync(entry.file).size;
  return (
    !!size && size <= MAX_SOURCE_BYTES && /from\s*["']nucleo\/driver["']/.test(sourceOf(entry))
  );
}

export const looksLikeDriver = (entry: Entry): boolean =>
  isSource(entry.name) && importsDriverApi(entry);
