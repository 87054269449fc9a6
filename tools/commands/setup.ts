// nucleo setup
import { ceQemu, needsToBuild } from "../qemu/build.js";
import { chooseSource, chosenSource, describeSource } from "../qemu/source.js";
import { NEEDS, ensure } from "../support/needs.js";
import { note } from "../support/progress.js";

export interface SetupOptions {
  qemu: boolean;
  qemuSource?: string;
  tests?: boolean;
}

export async function setup(options: SetupOptions): Promise<number> {
  const source =
    options.qemuSource === undefined ? chosenSource() : describeSource(options.qemuSource);
  // All at once, so that the user is asked once.
  await ensure([
    ...NEEDS.compiler,
    ...(options.qemu ? [...NEEDS.stockQemu, ...needsToBuild(source)] : []),
    ...(options.tests ? [...NEEDS.debug, ...NEEDS.image, ...NEEDS.tests] : []),
  ]);
  if (options.qemu) await ceQemu(source);
  if (options.qemuSource !== undefined) chooseSource(source);
  note("ready");
  return 0;
}
