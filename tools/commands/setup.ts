// nucleo setup and nucleo doctor
import { builtQemu, ceQemu, needsToBuild } from "../qemu/build.js";
import { chooseSource, chosenSource, describeSource, nameOf } from "../qemu/source.js";
import { stockTrouble } from "../qemu/stock.js";
import { cacheLimit } from "../support/eviction.js";
import { compilerTrouble } from "../support/host.js";
import { NEEDS, type Need, ensure } from "../support/needs.js";
import { howToInstall, missing } from "../support/packages.js";
import { inCache } from "../support/paths.js";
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

function report(good: boolean, subject: string, remedy: string): boolean {
  console.log(good ? `ok       ${subject}` : `missing  ${subject}\n         ${remedy}`);
  return good;
}

function check(subject: string, needs: Need[]): boolean {
  const absent = missing(needs);
  const names = [...new Set(absent.map((need) => need.what))].join(", ");
  return report(
    absent.length === 0,
    names ? `${subject}: ${names}` : subject,
    howToInstall(absent),
  );
}

/** Changes nothing. Exits 1 if `nucleo run` would have something to install or build. */
export function doctor(): number {
  const source = chosenSource();
  const built = !!builtQemu(source);
  const [oldQemu, oldGcc] = [stockTrouble(), compilerTrouble()];
  console.log("To run programs:");
  const ready = [
    report(true, `Node.js ${process.versions.node}`, ""),
    check("a C compiler and binutils for x86-64 ELF", NEEDS.compiler),
    !oldGcc || report(false, "a newer gcc", oldGcc),
    check("QEMU's firmware, and --nic e1000", NEEDS.stockQemu),
    built || check("the tools that build QEMU", needsToBuild(source)),
    report(built, `QEMU with the ce card, from ${nameOf(source)}`, "nucleo setup"),
  ].every(Boolean);
  if (oldQemu) report(false, "a QEMU for the other cards", oldQemu);
  console.log("\nFor the rest:");
  check("nucleo debug", NEEDS.debug);
  check("nucleo image", NEEDS.image);
  check("nucleo run --display", NEEDS.display);
  check("nucleo bench", NEEDS.bench);
  check("npm test", NEEDS.tests);
  console.log(`\nThe cache is ${inCache()}, of up to ${cacheLimit() / 2 ** 20} MiB besides QEMU.`);
  return ready ? 0 : 1;
}
