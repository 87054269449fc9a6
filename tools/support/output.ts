// Writes output files safely: atomically, and without overwriting anything unless asked to.
import fs from "node:fs";
import path from "node:path";
import { UserError, withFile } from "./errors.js";

const statOf = (file: string): fs.Stats | undefined =>
  withFile("write", file, () => fs.statSync(file, { throwIfNoEntry: false }));

export const isBlockDevice = (file: string): boolean => statOf(file)?.isBlockDevice() ?? false;

/** Throws now if `writeOutput` would reject the file later, after the work is done. */
export function checkOutput(file: string, overwrite: boolean): void {
  const stats = statOf(file);
  if (stats && !stats.isFile() && !stats.isBlockDevice())
    throw new UserError(`cannot write ${file}: it is not a file`);
  if (!overwrite && fs.lstatSync(file, { throwIfNoEntry: false })) {
    const what = stats?.isBlockDevice()
      ? "is a block device; add --force to erase it"
      : "exists; add --force to replace it";
    throw new UserError(`${file} ${what}`);
  }
  withFile("write", file, () =>
    fs.accessSync(stats?.isBlockDevice() ? file : path.dirname(file), fs.constants.W_OK),
  );
}

/** Throws if an output file is also one of the inputs. */
export function refuseToOverwrite(
  outputs: (string | undefined)[],
  inputs: (string | undefined)[],
): void {
  const identity = (file: string | undefined): string | undefined => {
    const stats = file && fs.existsSync(file) ? fs.statSync(file) : undefined;
    return stats?.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  };
  const clash = outputs.find(
    (output) => identity(output) && inputs.map(identity).includes(identity(output)),
  );
  if (clash) throw new UserError(`${clash} is an input of this run: write to another file`);
}

export function writeOutput(file: string, contents: string | Buffer, overwrite: boolean): void {
  checkOutput(file, overwrite);
  withFile("write", file, () => {
    if (isBlockDevice(file)) return writeDevice(file, Buffer.from(contents));
    const target = fs.existsSync(file) ? fs.realpathSync(file) : file;
    const draft = path.join(path.dirname(target), `.nucleo-${process.pid}.partial`);
    try {
      fs.writeFileSync(draft, contents, { flag: "wx", flush: true });
      checkOutput(file, overwrite);
      fs.renameSync(draft, target);
    } finally {
      fs.rmSync(draft, { force: true });
    }
  });
}

function writeDevice(device: string, contents: Buffer): void {
  // On a block device, O_EXCL fails if it is mounted or otherwise in use.
  const descriptor = fs.openSync(device, fs.constants.O_RDWR | fs.constants.O_EXCL);
  try {
    if (fs.readSync(descriptor, Buffer.alloc(1), 0, 1, contents.length - 1) === 0) {
      throw new UserError(`${device} is too small for the image's ${contents.length} bytes`);
    }
    fs.writeFileSync(descriptor, contents);
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}
