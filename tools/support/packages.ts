// Installs missing packages with apt. For other package managers, it prints the command to run.
import fs from "node:fs";
import readline from "node:readline/promises";
import { networkProblem } from "./apt.js";
import { ToolError, run } from "./child_processes.js";
import { UserError } from "./errors.js";
import { exclusively } from "./lock.js";
import { which } from "./paths.js";
import { note } from "./progress.js";

const COMMANDS = { apt: "apt-get", dnf: "dnf", pacman: "pacman", brew: "brew" };
export type Manager = keyof typeof COMMANDS;

export interface Need {
  /** The name to show to the user. */
  what: string;
  /** The packages that provide it, for each package manager that has them. */
  packages: Partial<Record<Manager, string>>;
  present(): boolean;
}

/**
 * Fedora and Arch can have an apt-get that does not manage the system, so apt wins a tie only on
 * Debian and its derivatives.
 */
export function packageManager(): Manager | undefined {
  const found = (Object.keys(COMMANDS) as Manager[]).filter((name) => which(COMMANDS[name]));
  return found.length > 1 && !fs.existsSync("/etc/debian_version")
    ? found.find((name) => name !== "apt")
    : found[0];
}

export const missing = (needs: Need[]): Need[] => needs.filter((need) => !need.present());
const isRoot = (): boolean => process.getuid?.() === 0;
const packagesOf = (needs: Need[], manager: Manager): string[] => [
  ...new Set(needs.flatMap((need) => need.packages[manager]?.split(" ") ?? [])),
];

/** The commands, each to be run as root, that install these packages with apt. */
function aptSteps(packages: string[]): string[][] {
  const foreign = packages.some((name) => name.endsWith(":amd64"));
  return [
    ...(foreign ? [["dpkg", "--add-architecture", "amd64"]] : []),
    ["apt-get", "update"],
    ["apt-get", "install", "-y", "--no-install-recommends", ...packages],
  ];
}

/** The command that installs these, followed by any that must be installed by hand. */
export function howToInstall(needs: Need[], manager = packageManager()): string {
  const unknown = needs.filter((need) => !manager || !need.packages[manager]);
  const byHand = `install ${[...new Set(unknown.map(({ what }) => what))].join(", ")}`;
  const packages = manager ? packagesOf(needs, manager) : [];
  if (!manager || packages.length === 0) return `${byHand}, or use the dev container`;
  const steps = {
    apt: aptSteps(packages),
    dnf: [["dnf", "install", "-y", ...packages]],
    pacman: [["pacman", "-S", "--needed", ...packages]],
    brew: [["brew", "install", ...packages]],
  }[manager];
  const sudo = isRoot() || manager === "brew" ? "" : "sudo ";
  const line = steps.map((words) => sudo + words.join(" ")).join(" && ");
  return unknown.length === 0 ? line : `${line}  # and ${byHand}`;
}

async function maySudo(line: string): Promise<boolean> {
  if (!process.stdin.isTTY || !process.stderr.isTTY || !which("sudo")) return false;
  const terminal = readline.createInterface(process.stdin, process.stderr);
  const answer = await terminal.question(`nucleo needs to run\n  ${line}\nGo ahead? [y/N] `);
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

async function installWithApt(packages: string[]): Promise<void> {
  note(`installing ${packages.join(" ")}`);
  const proxies = Object.entries(process.env)
    .filter(([name]) => /^(https?|no)_proxy$/i.test(name))
    .map(([name]) => name);
  let output = "";
  for (const [tool = "", ...args] of aptSteps(packages)) {
    const lockTimeout = tool === "apt-get" ? ["-o", "DPkg::Lock::Timeout=300"] : [];
    const words = ["DEBIAN_FRONTEND=noninteractive", "LC_ALL=C", tool, ...lockTimeout, ...args];
    const keep = proxies.length > 0 ? [`--preserve-env=${proxies.join()}`] : [];
    try {
      output += await (isRoot() ? run("env", words) : run("sudo", [...keep, "env", ...words]));
    } catch (error) {
      if (!(error instanceof ToolError)) throw error;
      output += error.output;
      // One unreachable repository makes the update fail, but the packages may come from another.
      if (args[0] === "update") continue;
      const trouble = networkProblem(output);
      throw trouble
        ? new UserError(`cannot download the packages: ${trouble}`)
        : new ToolError(tool, error.output, false);
    }
  }
}

/** Installs what is missing: directly as root, and otherwise with sudo if the user agrees. */
export async function ensure(needs: Need[]): Promise<void> {
  if (missing(needs).length === 0) return;
  await exclusively("apt", "installing packages", async () => {
    const absent = missing(needs);
    if (absent.length === 0) return;
    const line = howToInstall(absent);
    if (packageManager() !== "apt" || !(isRoot() || (await maySudo(line)))) {
      throw new UserError(`some tools are missing. To get them:\n  ${line}`);
    }
    await installWithApt(packagesOf(absent, "apt"));
    const still = missing(absent).map((need) => need.what);
    if (still.length > 0)
      throw new UserError(`still missing after installing: ${still.join(", ")}`);
  });
}
