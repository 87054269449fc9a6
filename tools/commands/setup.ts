// `nucleo setup`: installs the packages that are missing, and builds QEMU.
import { ceQemu, needsToBuild } from "../qemu/build.js";
import { chooseSource, chosenSource, describeSource } from "../qemu/source.js";
import { NEEDS, ensure } from "../support/host_requirements.js";
import { note } from "../support/progress.js";

export interface SetupOptions {
  qemu: boolean;
  qemuSource?: string;
  tests?: boolean;
}

export async function setup(options: SetupOptions): Promise<number> {
  const source =
    options.qemuSource === undefined ? chosenSource() : describeSource(options.qemuSource);
  // Install everything together, so that the user is asked for permission only once.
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
