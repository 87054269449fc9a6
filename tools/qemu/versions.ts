// The supported QEMU versions. Error messages and the test of the manual take their numbers from
// here.
import { commandName } from "../support/command_name.js";
import { UserError } from "../support/errors.js";

/**
 * The versions in which the card compiles. 8.0 and early 8.1 lack the re-entrancy guard that 7.2.8
 * has.
 */
const SOURCES = [
  { from: "7.2.8", to: "7.2" },
  { from: "8.2", to: "10.1" },
];
export const SUPPORTED_SOURCES = SOURCES.map(({ from, to }) =>
  from.startsWith(`${to}.`) ? `${from} to ${to}.x` : `${from} to ${to}`,
).join(", or ");

/**
 * The oldest supported version of the host's own QEMU. Older ones do not allow `-accel` to be
 * repeated.
 */
export const OLDEST_STOCK = "5.0";

/** The release that is downloaded if the host has no supported source package. */
export const PINNED = {
  file: "qemu-10.0.2.tar.xz",
  site: "https://download.qemu.org",
  sha256: "ef786f2398cb5184600f69aef4d5d691efd44576a3cff4126d38d4c6fec87759",
};

/** Compares only the parts that both versions have, so 7.2 equals every 7.2.x. */
export function compareVersions(a: string, b: string): number {
  const [left = [], right = []] = [a, b].map((text) => text.split(".").map((n) => parseInt(n)));
  const differences = left.slice(0, right.length).map((part, index) => part - (right[index] ?? 0));
  return differences.find((difference) => difference !== 0) ?? 0;
}

export const isSupported = (version: string): boolean =>
  SOURCES.some(
    ({ from, to }) => compareVersions(version, from) >= 0 && compareVersions(version, to) <= 0,
  );

export function requireSupported(version: string, name: string): void {
  if (isSupported(version)) return;
  throw new UserError(
    `${name} is QEMU ${version.slice(0, 20)}, and the card builds only in QEMU ${SUPPORTED_SOURCES}.\n` +
      `To download ${PINNED.file} instead: ${commandName()} setup --qemu-source upstream`,
  );
}
