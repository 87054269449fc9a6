// Carries TypeScript line numbers through wasm2c, which ignores source maps. It inserts `i64.const
// MARK; drop` in the wasm wherever the line changes. wasm2c turns each into one C assignment, which
// we replace with #line.
import { TraceMap, decodedMappings } from "@jridgewell/trace-mapping";
import { hash } from "../../support/cache.js";
import type { Compiled } from "../1_wasm/compile.js";

const CODE_SECTION = 10;
const I64_CONST = 0x42;
const DROP = 0x1a;

export interface Place {
  file: string;
  line: number;
}

export interface Marked {
  wasm: Uint8Array;
  /** The source position of each mark, keyed by the mark's value in decimal. */
  places: Map<string, Place>;
}

/** Encodes a number as LEB128. The signed form needs room for a sign bit of 0. */
function leb(number: number | bigint, signed = false): number[] {
  const bytes: number[] = [];
  let value = BigInt(number);
  for (; value >= (signed ? 64n : 128n); value >>= 7n) bytes.push(Number(value & 127n) | 128);
  return [...bytes, Number(value)];
}

class Reader {
  constructor(
    private readonly bytes: Uint8Array,
    public at: number,
  ) {}

  number(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.bytes[this.at++] ?? 0;
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }
}

const sized = (parts: Uint8Array[]): Uint8Array[] => [
  Uint8Array.from(leb(parts.reduce((sum, part) => sum + part.length, 0))),
  ...parts,
];

export function markLines({ wasm, sourceMap, linesOnDisk }: Omit<Compiled, "facts">): Marked {
  const mappings: (Place & { offset: number })[] = [];
  // A wasm source map has one line, whose columns are byte offsets.
  for (const [offset, source, line] of decodedMappings(new TraceMap(sourceMap))[0] ?? []) {
    if (source === undefined || line === undefined) continue;
    const file = sourceMap.sources[source];
    if (file) mappings.push({ offset, file, line: linesOnDisk[source]?.(line + 1) ?? line + 1 });
  }
  // Derive the marks from the module's hash, so that no constant in the module can be mistaken for
  // one.
  const firstMark = BigInt(`0x1${hash(wasm).slice(0, 14)}`);
  const places = new Map<string, Place>();

  const reader = new Reader(wasm, 8);
  while (reader.number() !== CODE_SECTION) {
    const size = reader.number();
    reader.at += size;
  }
  const sectionStart = reader.at;
  reader.number();
  const functionCount = reader.number();
  const code: Uint8Array[] = [Uint8Array.from(leb(functionCount))];
  let next = 0;
  for (let index = 0; index < functionCount; index++) {
    const size = reader.number();
    const end = reader.at + size;
    let copied = reader.at;
    for (let fields = 2 * reader.number(); fields > 0; fields--) reader.number(); // the locals
    const body: Uint8Array[] = [];
    let last: Place | undefined;
    for (let mapping; (mapping = mappings[next]) && mapping.offset < end; next++) {
      if (mapping.file === last?.file && mapping.line === last.line) continue;
      const mark = firstMark + BigInt(places.size);
      const offset = Math.max(mapping.offset, reader.at);
      places.set(String(mark), (last = mapping));
      body.push(
        wasm.subarray(copied, offset),
        Uint8Array.from([I64_CONST, ...leb(mark, true), DROP]),
      );
      copied = offset;
    }
    code.push(Buffer.concat(sized([...body, wasm.subarray(copied, end)])));
    reader.at = end;
  }
  const parts = [wasm.subarray(0, sectionStart), ...sized(code), wasm.subarray(reader.at)];
  return { wasm: Buffer.concat(parts), places };
}
