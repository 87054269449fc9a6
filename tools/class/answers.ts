// Telling a driver among the files that were handed in.
import fs from "node:fs";
import { MAX_SOURCE_BYTES, decodeText, readSource } from "../support/text.js";
import { type Entry, isSource } from "./entries.js";
import { originalName } from "./names.js";

/** ce.ts as browsers, mail and editors rename it. */
const DRIVER_NAME = /^ce( ?\(\d+\)|[ _-]+(\d|copy|copia)( ?\d)?)?\.ts( ?\(\d+\))?(\.ts|\.txt)?$/i;

export const below = (entry: Entry): Entry[] => [entry, ...(entry.children ?? []).flatMap(below)];
export const isDriver = ({ name, children }: Entry): boolean =>
  !children && DRIVER_NAME.test(originalName(name));
export const hasDriver = (entry: Entry): boolean => below(entry).some(isDriver);

export function sourceOf({ file = "", label }: Entry): string {
  const bytes = readSource(file, label);
  const text = decodeText(bytes);
  return (typeof text === "string" ? text : new TextDecoder("windows-1252").decode(bytes)).replace(
    /\r\n?/g,
    "\n",
  );
}

export function importsKit(entry: Entry): boolean {
  const size = entry.file && !entry.children && fs.statSync(entry.file).size;
  return (
    !!size && size <= MAX_SOURCE_BYTES && /from\s*["']nucleo\/driver["']/.test(sourceOf(entry))
  );
}

export const looksLikeDriver = (entry: Entry): boolean => isSource(entry.name) && importsKit(entry);
