// Random access to a messages file of any size, even one that is a pipe.
import fs from "node:fs";
import path from "node:path";
import { withFile } from "../support/errors.js";
import { temporaryFolder } from "../support/paths.js";

export const CHUNK_SIZE = 64 * 1024;

/** A file that can be read at any position, any number of times, without holding it in memory. */
export class FileReader {
  private readonly descriptor: number;
  readonly size: number;

  constructor(readonly name: string) {
    this.descriptor = withFile("read", name, () => {
      const descriptor = fs.openSync(name, "r");
      const stats = fs.fstatSync(descriptor);
      return stats.isFIFO() || stats.isDirectory() ? spool(descriptor) : descriptor;
    });
    this.size = fs.fstatSync(this.descriptor).size;
  }

  /** Shorter than `length` only at the end of the file. */
  read(position: number, length: number): Buffer {
    const buffer = Buffer.allocUnsafe(length);
    return buffer.subarray(
      0,
      withFile("read", this.name, () => fs.readSync(this.descriptor, buffer, 0, length, position)),
    );
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }
}

/** A pipe can be read only once, so copy it to an unlinked temporary file. */
function spool(source: number): number {
  const folder = temporaryFolder();
  const copy = fs.openSync(path.join(folder, "spool"), "w+");
  fs.rmSync(folder, { recursive: true });
  const buffer = Buffer.alloc(CHUNK_SIZE);
  for (let count; (count = fs.readSync(source, buffer)) > 0;) fs.writeSync(copy, buffer, 0, count);
  fs.closeSync(source);
  return copy;
}
