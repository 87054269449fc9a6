// Chooses QEMU's accelerator: the TCG emulator, unless the user asks for KVM.
import { UserError } from "../support/errors.js";

export const ACCELERATORS = ["tcg", "kvm"] as const;
export type Accel = (typeof ACCELERATORS)[number];

interface Choice {
  accel?: Accel;
  icount?: boolean;
  qemuArgs?: string[];
}

function known(name: string, where: string): Accel {
  const found = ACCELERATORS.find((each) => each === name);
  if (found) return found;
  throw new UserError(`${where} must be tcg or kvm, not "${name}"`);
}

export const defaultAccel = (): Accel => known(process.env.NUCLEO_ACCEL || "tcg", "NUCLEO_ACCEL");

/** The accelerators that these QEMU arguments name, in the order in which QEMU tries them. */
function namedIn(args: string[]): string[] {
  return args.flatMap((word, index) => {
    const value = args[index + 1] ?? "";
    if (/^--?enable-kvm$/.test(word)) return ["kvm"];
    if (/^--?accel$/.test(word)) return /\baccel=(\w+)/.exec(value)?.[1] ?? value.split(",", 1);
    if (/^--?(M|machine)$/.test(word)) return /\baccel=([\w:]+)/.exec(value)?.[1]?.split(":") ?? [];
    return [];
  });
}

export const asksForKvm = (args: string[]): boolean => namedIn(args)[0] === "kvm";

/**
 * Only the emulator can count instructions, so `icount` overrides NUCLEO_ACCEL. It conflicts with
 * an explicit `accel: "kvm"`.
 */
export function acceleratorArguments({ accel, icount, qemuArgs = [] }: Choice): string[] {
  const counts = icount || qemuArgs.some((word) => /^--?icount$/.test(word));
  const wanted = accel === undefined ? defaultAccel() : known(accel, "accel");
  const counting = icount ? ["-icount", "shift=0", "-rtc", "clock=vm"] : [];
  if (namedIn(qemuArgs).length > 0) return counting;
  if (counts && accel === "kvm")
    throw new UserError("only the emulator counts instructions: leave out --icount or --accel kvm");
  return ["-accel", counts ? "tcg" : wanted, ...counting];
}
