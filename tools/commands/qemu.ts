// nucleo qemu
import { type StdioOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { ceQemu } from "../qemu/build.js";
import { tether } from "../support/children.js";
import { SIGNALS, statusOfSignal } from "./terminal.js";

export async function qemu(args: string[]): Promise<number> {
  // Node passes on only the descriptors that it is told to, and arguments may name more.
  const named = args.flatMap((word) =>
    [...word.matchAll(/\bfd=(\d{1,3})\b/g)].map((match) => Number(match[1])),
  );
  const stdio: StdioOptions = Array.from({ length: Math.max(2, ...named) + 1 }, (_, descriptor) =>
    descriptor < 3 || named.includes(descriptor) ? descriptor : "ignore",
  );
  const child = spawn(await ceQemu(), args, { stdio });
  tether(child);
  for (const signal of SIGNALS) process.on(signal, () => child.kill(signal));
  const [code, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
  return code ?? statusOfSignal(signal);
}
