// Maps the import names that start with "nucleo/" to source files: the kernel's, and those that a
// build substitutes.
import fs from "node:fs";
import path from "node:path";
import { filesUnder, inPackage } from "../support/paths.js";

/** The source file for each import name. */
export type Library = Record<string, string>;

export const CE_DRIVER = "nucleo/io/drivers/ce/ce";

/** Short names for other imports. A library file with the same name takes precedence. */
export const ALIASES: Record<string, string> = {
  "nucleo/index": "nucleo/user/index",
  "nucleo/driver": "nucleo/io/api/index",
  "nucleo/device": "nucleo/device/api",
  "nucleo/marker": "nucleo/marker/user/index",
  "nucleo/exercise": "nucleo/exercise/user/primitives",
};

/** What "nucleo/driver" stands for if the driver is the user's own. */
export const EXTERNAL_API = "nucleo/io/external/index";

function mount(prefix: string, folder: string): Library {
  const files = filesUnder(folder).filter((file) => /(?<!\.d)\.ts$/.test(file));
  const nameOf = (file: string): string => `${prefix}/${path.relative(folder, file).slice(0, -3)}`;
  return Object.fromEntries(files.map((file) => [nameOf(file), file]));
}

/**
 * For marking, the library also has the marker's guest code, and drivers get its instrumented
 * driver API. With `device`, the driver has a device of its own instead of a network card.
 */
export function libraryFor(marking: boolean, device = false): Library {
  const kernel = {
    ...mount("nucleo", inPackage("kernel")),
    ...(device && { "nucleo/io/net/network": inPackage("tools/exercise/guest/device.ts") }),
  };
  if (!marking) return kernel;
  const guest = inPackage("tools/marker/guest");
  const marker = Object.entries(mount("nucleo/marker", guest));
  const common = {
    ...kernel,
    ...Object.fromEntries(marker.filter(([name]) => !device || !name.includes("/ring/io/"))),
    "nucleo/driver": path.join(guest, "engine/io/api.ts"),
  };
  if (device)
    return { ...common, "nucleo/marker/io/device": path.join(guest, "device/io/device.ts") };
  return {
    ...common,
    // Leave out the other cards and IP, which would only make each answer slower to compile.
    "nucleo/io/drivers/index": path.join(guest, "ring/io/only_ce.ts"),
    "nucleo/io/net/ip/index": path.join(guest, "ring/io/no_ip.ts"),
  };
}

/** The files of a library that belong to one module, together with those that all modules share. */
export function partFor(module: string, library: Library): Library {
  const ownerOf = (name: string): string | undefined => /\/(system|io|user)\//.exec(name)?.[1];
  return Object.fromEntries(
    Object.entries(library).filter(([name]) => (ownerOf(name) ?? module) === module),
  );
}

/**
 * Generates an export called `primitive_NAME` for each function whose doc comment ends with the
 * primitive tag.
 */
export function primitiveExports(library: Library): string[] {
  const tagged = /@primitive\s*\*\/\s*export function (\w+)/g;
  return Object.entries(library).flatMap(([from, file]) =>
    [...fs.readFileSync(file, "utf8").matchAll(tagged)].map(
      ([, name]) => `export { ${name} as primitive_${name} } from "${from}";`,
    ),
  );
}
