// Reads zip and tar archives, each as a sequence of members.
import fs from "node:fs";
import { open as openFile } from "node:fs/promises";
import { Readable, pipeline } from "node:stream";
import { promisify } from "node:util";
import zlib from "node:zlib";
import { Parser, type ReadEntry } from "tar";
import yauzl from "yauzl";

export const MAX_ENTRIES = 200_000;
const NOT_TAR = "it is not a tar, or is cut short";

export interface Member {
  /** The path, with forward slashes. A folder's path ends in a slash. */
  path: string;
  /** An upper bound on the size of its contents. */
  size: number;
  /** True if it is neither a file nor a folder. */
  isSpecial: boolean;
  isEncrypted?: boolean;
  contents(): Promise<AsyncIterable<Buffer>>;
}

export const mebibytes = (bytes: number): string => `${bytes / 2 ** 20} MiB`;
export const tooLarge = (limit: number): Error =>
  new Error(`it unpacks to over ${mebibytes(limit)}`);
const tooMany = (): Error => new Error(`it has over ${MAX_ENTRIES} entries`);

/** macOS writes names in UTF-8 without setting the flag that says so. */
function nameOf(entry: yauzl.Entry): string {
  const bytes = entry.fileName as unknown as Buffer;
  const text = bytes.toString("utf8");
  const name = text.includes("\ufffd")
    ? yauzl.getFileNameLowLevel(entry.generalPurposeBitFlag, bytes, entry.extraFields, false)
    : text;
  return name.replaceAll("\\", "/");
}

function nextEntry(zip: yauzl.ZipFile): Promise<yauzl.Entry | undefined> {
  return new Promise((resolve, reject) => {
    for (const event of ["entry", "end", "error"]) zip.removeAllListeners(event);
    zip.on("entry", resolve).on("end", resolve).on("error", reject).readEntry();
  });
}

export async function* zipMembers(file: string): AsyncGenerator<Member> {
  const options = { lazyEntries: true, decodeStrings: false, autoClose: false };
  const open = promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open);
  const zip = await open(file, options).catch((error: Error) => {
    throw /central directory/i.test(error.message)
      ? new Error("it is not a zip, or is cut short")
      : error;
  });
  const read = promisify<yauzl.Entry, Readable>(zip.openReadStream.bind(zip));
  try {
    if (zip.entryCount > MAX_ENTRIES) throw tooMany();
    for (let next; (next = await nextEntry(zip));) {
      const entry = next;
      yield {
        path: nameOf(entry),
        size: entry.uncompressedSize,
        isSpecial: ((entry.externalFileAttributes >>> 16) & 0o170000) === 0o120000,
        isEncrypted: entry.isEncrypted(),
        contents: () => read(entry),
      };
    }
  } finally {
    zip.close();
  }
}

const isGzip = (bytes: Buffer): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/**
 * A browser may decompress a file and keep its .gz name, so the first bytes decide whether to
 * decompress.
 */
async function plainBytes(file: string): Promise<Readable> {
  const handle = await openFile(file);
  const { buffer } = await handle.read(Buffer.alloc(2), 0, 2, 0).finally(() => handle.close());
  const stream = fs.createReadStream(file);
  return isGzip(buffer) ? pipeline(stream, zlib.createGunzip(), () => {}) : stream;
}

/**
 * A tar archive has no index, so all of it is decompressed, and all of it counts against `limit`.
 * Only the members that satisfy `isKept` keep their contents.
 */
export async function* tarMembers(
  file: string,
  limit: number,
  isKept: (path: string, size: number) => boolean,
): AsyncGenerator<Member> {
  const whole: Member[] = [];
  let [size, count] = [0, 0];
  let failure: Error | undefined;
  const onReadEntry = (entry: ReadEntry): void => {
    if (entry.size > limit) failure ??= tooLarge(limit);
    if (++count > MAX_ENTRIES) failure ??= tooMany();
    const parts: Buffer[] = [];
    const isFolder = entry.type === "Directory";
    entry.on("data", (part) => isKept(entry.path, entry.size) && parts.push(part));
    entry.on("end", () =>
      whole.push({
        path: isFolder ? `${entry.path}/` : entry.path,
        size: entry.size,
        isSpecial: !isFolder && !/^(Old|Contiguous)?File$/.test(entry.type),
        contents: () => Promise.resolve(Readable.from(parts)),
      }),
    );
  };
  const parser = new Parser({ strict: true, brotli: false, zstd: false, onReadEntry });
  parser.on("error", () => (failure ??= new Error(NOT_TAR)));
  try {
    for await (const bytes of (await plainBytes(file)) as AsyncIterable<Buffer>) {
      // The tar parser would decompress it again, with no size limit.
      if (size === 0 && isGzip(bytes)) failure = new Error("it has been gzipped twice");
      if ((size += bytes.length) > limit) failure ??= tooLarge(limit);
      if (failure) break;
      parser.write(bytes);
      yield* whole.splice(0);
    }
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code?.startsWith("Z_") ? new Error(NOT_TAR) : error;
  }
  if (!failure) parser.end();
  if (failure) throw failure;
  yield* whole;
}
