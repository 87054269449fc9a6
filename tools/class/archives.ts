// Unpacking zips. Only what could be an answer is written, under names of our own making.
import fs from "node:fs";
import path from "node:path";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import yauzl from "yauzl";
import { UserError } from "../support/errors.js";
import { temporaryFolder } from "../support/paths.js";
import { MAX_SOURCE_BYTES } from "../support/text.js";
import { type Entry, isStray, isWanted, isZip } from "./entries.js";

export const MAX_ENTRIES = 200_000;
export const MAX_UNPACKED_BYTES = 2 ** 30;
/** The most that one zip inside another may unpack to, so that one student cannot use up the rest. */
export const MAX_INNER_BYTES = 128 * 2 ** 20;

const mebibytes = (bytes: number): string => `${bytes / 2 ** 20} MiB`;
const open = promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open);

/** macOS writes UTF-8 names without saying so. */
function nameOf(entry: yauzl.Entry): string {
  const bytes = entry.fileName as unknown as Buffer;
  const text = bytes.toString("utf8");
  const name = text.includes("\ufffd")
    ? yauzl.getFileNameLowLevel(entry.generalPurposeBitFlag, bytes, entry.extraFields, false)
    : text;
  return name.replaceAll("\\", "/");
}

const isLink = (entry: yauzl.Entry): boolean =>
  ((entry.externalFileAttributes >>> 16) & 0o170000) === 0o120000;

function nextEntry(zip: yauzl.ZipFile): Promise<yauzl.Entry | undefined> {
  return new Promise((resolve, reject) => {
    for (const event of ["entry", "end", "error"]) zip.removeAllListeners(event);
    zip.on("entry", resolve).on("end", resolve).on("error", reject).readEntry();
  });
}

/** The folder at a path below `root`, made if need be. */
function folderAt(root: Entry, parts: string[]): Entry {
  return parts.reduce((parent, name) => {
    const known = parent.children?.find((child) => child.name === name && child.children);
    const folder = known ?? { name, label: `${parent.label}/${name}`, children: [] };
    if (!known) parent.children?.push(folder);
    return folder;
  }, root);
}

export class Unpacker {
  private scratch: string | undefined;
  private files = 0;
  private bytes = 0;

  /** Gives a zip its `children`. A name in it is only ever a label, so it can lead nowhere. */
  async open(archive: Entry, isInner: boolean): Promise<void> {
    const limit = Math.min(MAX_UNPACKED_BYTES, this.bytes + (isInner ? MAX_INNER_BYTES : Infinity));
    let zip: yauzl.ZipFile | undefined;
    archive.children = [];
    try {
      zip = await open(archive.file ?? "", {
        lazyEntries: true,
        decodeStrings: false,
        autoClose: false,
      });
      if (zip.entryCount > MAX_ENTRIES) throw new Error(`it has over ${MAX_ENTRIES} entries`);
      for (let entry; (entry = await nextEntry(zip));) await this.add(archive, zip, entry, limit);
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      // A full disk is no student's fault.
      if (code === "ENOSPC" || code === "EDQUOT")
        throw new UserError(`cannot unpack ${archive.label}: the disk is full`);
      archive.children = [];
      archive.trouble = `cannot unpack ${archive.label}: ${/central directory/i.test(message) ? "it is not a zip, or is cut short" : message}`;
    } finally {
      zip?.close();
    }
  }

  private async add(
    archive: Entry,
    zip: yauzl.ZipFile,
    entry: yauzl.Entry,
    limit: number,
  ): Promise<void> {
    const parts = nameOf(entry).split("/");
    const name = parts.pop() ?? "";
    const folders = parts.filter((part) => part !== "" && part !== "." && part !== "..");
    const firstStray = folders.findIndex(isStray);
    const parent = folderAt(
      archive,
      (firstStray < 0 ? folders : folders.slice(0, firstStray)).slice(0, 16),
    );
    if (folders[firstStray] === ".git") parent.isRepository = true;
    if (firstStray >= 0 || name === "" || isStray(name) || isLink(entry)) return;

    const child: Entry = { name, label: `${parent.label}/${name}` };
    parent.children?.push(child);
    if (!isWanted(name)) return;
    const most = isZip(name) ? MAX_INNER_BYTES : MAX_SOURCE_BYTES;
    if (entry.isEncrypted()) child.trouble = `${child.label} needs a password`;
    else if (entry.uncompressedSize > most)
      child.trouble = `${child.label} is larger than ${mebibytes(most)}`;
    if (child.trouble) return;
    // yauzl sees to it that an entry is no longer than it claims.
    if (this.bytes + entry.uncompressedSize > limit)
      throw new Error(
        `it unpacks to over ${mebibytes(limit === MAX_UNPACKED_BYTES ? limit : MAX_INNER_BYTES)}`,
      );
    this.bytes += entry.uncompressedSize;
    this.scratch ??= temporaryFolder();
    child.file = path.join(this.scratch, String(this.files++));
    const contents = await promisify<yauzl.Entry, Readable>(zip.openReadStream.bind(zip))(entry);
    await pipeline(contents, fs.createWriteStream(child.file, { flags: "wx" }));
  }
}
