// Maps code addresses to TypeScript functions, files and lines, for backtraces.
import path from "node:path";
import { LINE_TABLE_MAGIC } from "../abi.js";
import { words } from "../support/bytes.js";
import { run } from "../support/child_processes.js";
import { binutil } from "../support/host.js";
import { display, inPackage } from "../support/paths.js";

/** The kernel's own reporting code, which is at the top of every backtrace and is left out. */
const REPORTING =
  /kernel\/(system\/\w+\/(faults|panic|report|scheduler)|user\/(runtime|heap))\.ts:|\.glue\.ts:/;

export interface Frame {
  text: string;
  /** True if the frame is in the kernel or a library, and not in the user's code. */
  isLibrary: boolean;
}

/** In an image's table, this byte starts the line of such a frame. */
const LIBRARY_FRAME = "\x01";

const isLibraryFile = (place: string): boolean =>
  place.includes("/std/assembly/") ||
  ["kernel/", "tools/marker/", "tools/exercise/"].some((folder) =>
    place.startsWith(inPackage(folder)),
  );

function shorten(place: string): string {
  const library = /\/std\/assembly\/(.*)/.exec(place);
  if (library) return `assemblyscript/${library[1]}`;
  return place.startsWith(inPackage("kernel/"))
    ? path.relative(inPackage(), place)
    : display(place);
}

/**
 * Parses the output of `addr2line -afi` into the frames at each address, innermost first. An
 * address has several frames where gcc inlined functions, and none if it is in our C.
 */
export function parseFrames(output: string): Frame[][] {
  return output
    .split(/^0x[\da-f]{16}\n/m)
    .slice(1)
    .map((answer) =>
      [...answer.matchAll(/^(.+)\n(.+\.ts:\d+)/gm)]
        .filter(([, , place = ""]) => !REPORTING.test(place))
        .map(([, name, place = ""]) => ({
          text: `${name} (${shorten(place)})`,
          isLibrary: isLibraryFile(place),
        })),
    );
}

/**
 * The frames of every instruction, in the format that kernel/system/diagnosis/line_table.ts reads.
 */
export async function lineTable(symbols: string): Promise<Buffer> {
  const code = await run(binutil("objdump"), ["-d", "--no-show-raw-insn", symbols]);
  const addresses = [...code.matchAll(/^ *([\da-f]+):\t/gm)]
    .map(([, hex = ""]) => parseInt(hex, 16))
    .sort((a, b) => a - b);
  const input = addresses.map((address) => `${address.toString(16)}\n`).join("");
  const texts = parseFrames(
    await run(binutil("addr2line"), ["-afi", "-e", symbols], { input }),
  ).map(
    (frames) =>
      `${frames.map(({ text, isLibrary }) => `${isLibrary ? LIBRARY_FRAME : ""}${text}\n`).join("")}\0`,
  );
  const runs = texts
    .map((text, index) => ({ text, address: addresses[index] ?? 0 }))
    .filter(({ text }, index) => text !== texts[index - 1]);

  const offsets = new Map<string, number>();
  let size = 8 + 8 * runs.length;
  for (const text of new Set(texts)) {
    offsets.set(text, size);
    size += Buffer.byteLength(text);
  }
  const entries = runs.flatMap(({ address, text }) => [address, offsets.get(text) ?? 0]);
  return Buffer.concat([
    words([LINE_TABLE_MAGIC, runs.length, ...entries]),
    Buffer.from([...offsets.keys()].join("")),
  ]);
}
