// Finds the host's own QEMU. It runs every card except ce, and supplies the firmware for our QEMU.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { UserError } from "../support/errors.js";
import { NEEDS, ensure } from "../support/host_requirements.js";
import { OLDEST_STOCK, compareVersions } from "./versions.js";

export const BINARY = "qemu-system-x86_64";

const ask = (...args: string[]): string =>
  spawnSync(BINARY, args, { encoding: "utf8" }).stdout ?? "";

/** An error message if the host's QEMU is too old for the harness. */
export function stockQemuProblem(): string | undefined {
  const version = /version (\d+\.\d+[.\d]*)/.exec(ask("--version"))?.[1];
  if (!version || compareVersions(version, OLDEST_STOCK) >= 0) return undefined;
  return `this system's QEMU is ${version}, and any card but ce needs ${OLDEST_STOCK} or later`;
}

let checked = false;

export async function stockQemu(): Promise<string> {
  await ensure(NEEDS.stockQemu);
  const trouble = checked ? undefined : stockQemuProblem();
  if (trouble) throw new UserError(trouble);
  checked = true;
  return BINARY;
}

/** The folders in which a QEMU looks for firmware. */
export function firmwareFolders(qemu = BINARY): string[] {
  const listed = spawnSync(qemu, ["-L", "help"], { encoding: "utf8" }).stdout ?? "";
  return listed
    .split("\n")
    .filter((folder) => path.isAbsolute(folder) && fs.existsSync(folder))
    .map((folder) => fs.realpathSync(folder));
}
