// `nucleo doctor`: checks the host's tools, boots a test machine, and says how to fix what is
// missing.
import { defaultAccel } from "../harness/accelerator.js";
import type { Nic } from "../harness/options.js";
import { testBoot } from "../harness/test_boot.js";
import { builtQemu, needsToBuild } from "../qemu/build.js";
import { chosenSource, nameOf } from "../qemu/source.js";
import { stockQemuProblem } from "../qemu/stock.js";
import { commandName } from "../support/command_name.js";
import { cacheLimit } from "../support/eviction.js";
import { compilerProblem } from "../support/host.js";
import { NEEDS, type Need } from "../support/host_requirements.js";
import { howToInstall, missing } from "../support/packages.js";
import { inCache } from "../support/paths.js";

function report(good: boolean, subject: string, remedy = "", verdict = "missing"): boolean {
  const lines = good ? [subject] : [subject, ...remedy.split("\n")];
  console.log((good ? "ok" : verdict).padEnd(9) + lines.join("\n".padEnd(10)));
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

/**
 * Boots a machine with and without KVM. Returns true if the accelerator that `nucleo run` would use
 * works.
 */
async function tryMachines(nic: Nic): Promise<boolean> {
  const chosen = defaultAccel();
  const [tcg, kvm] = [await testBoot("tcg", nic), await testBoot("kvm", nic)];
  report(!tcg, `an emulated machine ${tcg ? "does not boot" : "boots and answers"}`, tcg, "failed");
  if (!kvm) report(true, "KVM works, for --accel kvm");
  else if (chosen === "kvm") report(false, "KVM does not work; unset NUCLEO_ACCEL", kvm, "failed");
  else report(false, "KVM does not work, but it is optional", kvm, "note");
  return !{ tcg, kvm }[chosen];
}

/** Installs nothing. Exits 1 if `nucleo run` would have something to install or build, or would fail. */
export async function doctor(): Promise<number> {
  const source = chosenSource();
  const built = !!builtQemu(source);
  const [oldQemu, oldGcc] = [stockQemuProblem(), compilerProblem()];
  const limit = cacheLimit();
  console.log("To run programs:");
  report(true, `Node.js ${process.versions.node}`);
  const hasTools = [
    check("a C compiler and binutils for x86-64 ELF", NEEDS.compiler),
    !oldGcc || report(false, "a newer gcc", oldGcc),
    check("QEMU's firmware, and --nic e1000", NEEDS.stockQemu),
  ].every(Boolean);
  if (!built) check("the tools that build QEMU", needsToBuild(source));
  report(built, `QEMU with the ce card, from ${nameOf(source)}`, `${commandName()} setup`);
  if (oldQemu) report(false, "a QEMU for the other cards", oldQemu);
  const boots = hasTools && (built || !oldQemu) && (await tryMachines(built ? "ce" : "e1000"));
  console.log("\nFor the rest:");
  check("nucleo debug", NEEDS.debug);
  check("nucleo image", NEEDS.image);
  check("nucleo run --display", NEEDS.display);
  check("nucleo bench", NEEDS.bench);
  check("npm run test:system", NEEDS.tests);
  console.log(`\nThe cache is ${inCache()}, of up to ${limit / 2 ** 20} MiB besides QEMU.`);
  return built && boots ? 0 : 1;
}
