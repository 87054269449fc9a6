// Unpacks submitted archives safely. It extracts only files that could be an answer, under
// generated names.
import fs from "node:fs";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import { UserError } from "../support/errors.js";
import { temporaryFolder } from "../support/paths.js";
import { MAX_SOURCE_BYTES } from "../support/text.js";
import { type Entry, NO_FILE, STRAY, isArchive, isStray, isWanted, isZip } from "./entries.js";
import { type Member, mebibytes, tarMembers, tooLarge, zipMembers } from "./archive_formats.js";

export const MAX_UNPACKED_BYTES = 2 ** 30;
/**
 * The limit for an archive inside another, so that one student cannot use up the limit of the whole
 * class.
 */
export const MAX_INNER_BYTES = 128 * 2 ** 20;

const sizeLimitFor = (name: string): number =>
  isArchive(name) ? MAX_INNER_BYTES : MAX_SOURCE_BYTES;
const isKept = (name: string, size: number): boolean =>
  isWanted(path.basename(name)) && size <= sizeLimitFor(name);

function skip(parent: Entry, name: string, reason: string): void {
  const label = `${parent.label}/${name}`;
  parent.skipped ??= [];
  if (parent.skipped.at(-1)?.label !== label) parent.skipped.push({ label, reason });
}

/** Finds or creates the folder entry at a path below `root`. */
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

  /**
   * Fills in an archive's `children`. Member names are used only as labels, so they cannot escape
   * the scratch folder.
   */
  async open(archive: Entry, isInner: boolean): Promise<void> {
    const own = isInner ? MAX_INNER_BYTES : MAX_UNPACKED_BYTES;
    const [file, before] = [archive.file ?? "", this.bytes];
    archive.children = [];
    try {
      for await (const member of isZip(archive.name)
        ? zipMembers(file)
        : tarMembers(file, own, isKept)) {
        const child = this.add(archive, member);
        if (!child) continue;
        if (this.bytes + member.size > MAX_UNPACKED_BYTES) throw tooLarge(MAX_UNPACKED_BYTES);
        if (this.bytes + member.size > before + own) throw tooLarge(own);
        this.bytes += member.size;
        this.scratch ??= temporaryFolder();
        child.file = path.join(this.scratch, String(this.files++));
        await pipeline(await member.contents(), fs.createWriteStream(child.file, { flags: "wx" }));
      }
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      // A full disk must not be recorded as a fault in this submission.
      if (code === "ENOSPC" || code === "EDQUOT")
        throw new UserError(`cannot unpack ${archive.label}: the disk is full`);
      archive.children = [];
      archive.error = `cannot unpack ${archive.label}: ${message}`;
    }
  }

  /** Adds a member to the tree. Returns its entry if its contents should be extracted. */
  private add(archive: Entry, member: Member): Entry | undefined {
    const parts = member.path.split("/");
    const name = parts.pop() ?? "";
    const folders = parts.filter((part) => part !== "" && part !== "." && part !== "..");
    const stray = folders.find(isStray);
    const parent = folderAt(
      archive,
      (stray ? folders.slice(0, folders.indexOf(stray)) : folders).slice(0, 16),
    );
    if (stray === ".git") parent.isRepository = true;
    if (stray ?? isStray(name)) return void skip(parent, stray ?? name, STRAY);
    if (name === "") return undefined;
    if (member.isSpecial) return void skip(parent, name, NO_FILE);

    const child: Entry = { name, label: `${parent.label}/${name}` };
    parent.children?.push(child);
    if (!isWanted(name)) return undefined;
    if (member.isEncrypted) child.error = `${child.label} needs a password`;
    else if (!isKept(name, member.size))
      child.error = `${child.label} is larger than ${mebibytes(sizeLimitFor(name))}`;
    return child.error ? undefined : child;
  }
}
