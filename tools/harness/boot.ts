// Implements `boot`: checks the options, builds the program, and assembles QEMU's command line.
import { macOf } from "../net/frames.js";
import { MACHINE_IP, checkUdpPort } from "../net/gateway.js";
import { ceQemu, needsToBuild } from "../qemu/build.js";
import { escapeCommas } from "../qemu/escape.js";
import { stockQemu } from "../qemu/stock.js";
import { UserError } from "../support/errors.js";
import { checkOptionValues } from "../support/validation.js";
import { NEEDS, type Need } from "../support/host_requirements.js";
import { plainLink } from "../support/paths.js";
import { type Build, build, readyToBuild } from "../pipeline/build.js";
import { acceleratorArguments } from "./accelerator.js";
import { Machine, type MachineSetup, NETDEV } from "./machine.js";
import { BOOT_OPTIONS, type BootOptions, type Nic } from "./options.js";

/** The cards that `nic` can name, and QEMU's name for each. */
export const CARDS = { ce: "ce", virtio: "virtio-net-pci", e1000: "e1000", e1000e: "e1000e" };

export const nicOf = ({ nic, udp }: Pick<BootOptions, "nic" | "udp">): Nic =>
  nic ?? (udp === undefined ? "ce" : "virtio");

/** Refuses a bad value, or options that cannot be used together. */
export function checkOptions(options: BootOptions): void {
  checkOptionValues(BOOT_OPTIONS, options);
  const { flood, trace, driver, udp } = options;
  const nic = nicOf(options);
  acceleratorArguments(options);
  if (udp !== undefined && (nic === "ce" || nic === "none"))
    throw new UserError(`--udp needs a virtio, e1000 or e1000e card, not --nic ${nic}`);
  if (udp !== undefined && options.address !== undefined)
    throw new UserError(
      `with --udp the machine's address is ${MACHINE_IP}, so --address cannot be used`,
    );
  const ceOnly = Object.entries({ flood, trace, driver }).find(([, value]) => value)?.[0];
  if (ceOnly && nic !== "ce")
    throw new UserError(
      `--${ceOnly} needs the ce card, not ${options.nic ? `--nic ${nic}` : "--udp"}`,
    );
}

export function cardArguments(options: BootOptions): string[] {
  const { address = 1, lossless = true, flood = 0 } = options;
  const nic = nicOf(options);
  if (nic === "none") return [];
  const own =
    nic === "ce"
      ? { address, flood, lossless: lossless ? "on" : "off" }
      : { mac: macOf(address), romfile: "" };
  const properties = Object.entries({ id: "card", netdev: NETDEV, ...own, ...options.card });
  return [
    "-device",
    [CARDS[nic], ...properties.map(([name, value]) => escapeCommas(`${name}=${value}`))].join(","),
  ];
}

/** The ce card properties that a build's driver needs. */
const cardFor = ({ shape, driverMemory }: Build): BootOptions["card"] => ({
  ...(shape?.chain && { chain: "on" }),
  ...(driverMemory && { "fence-start": driverMemory.start, "fence-size": driverMemory.size }),
});

export const needsToBoot = (options: Pick<BootOptions, "nic" | "udp">): Need[] => [
  ...NEEDS.compiler,
  ...(nicOf(options) === "ce" ? needsToBuild() : NEEDS.stockQemu),
];

/**
 * Like `build`, but also installs what booting needs, so that the user is asked for permission only
 * once.
 */
export async function buildToBoot(program: string, options: BootOptions): Promise<Build> {
  await readyToBuild(program, needsToBoot(options));
  return build(program, options);
}

const isBuild = (program: unknown): program is Build =>
  typeof (program as Partial<Build> | undefined)?.kernel === "string";

/** Builds the program and QEMU if necessary, without starting a machine. */
export async function prepare(
  program: string | Build,
  options: BootOptions = {},
): Promise<MachineSetup & { build: Build }> {
  checkOptions(options);
  const { address = 1, memory = 128, timeout, bootTimeout, record, udp } = options;
  const nic = nicOf(options);
  const built = isBuild(program) ? program : await buildToBoot(program, options);
  const qemu = await (nic === "ce" ? ceQemu() : stockQemu());
  if (udp !== undefined) await checkUdpPort(udp);
  const kernelArgs = [
    "harness=1",
    `screen=${options.screen ? 1 : 0}`,
    ...(options.icount ? ["spin=1"] : []),
    ...(udp === undefined ? [] : [`ip=${MACHINE_IP}/24`]),
    ...(options.kernelArgs ?? []),
  ];
  // QEMU puts the kernel's path on the kernel's command line, so use a plain link whose name cannot
  // look like an option.
  const args = [
    ...["-m", String(memory), "-kernel", plainLink(built.kernel), "-append", kernelArgs.join(" ")],
    ...(nic === "ce" ? ["-d", options.trace ? "guest_errors,trace:ce_*" : "guest_errors"] : []),
    ...acceleratorArguments(options),
    ...(options.qemuArgs ?? []),
    ...cardArguments({
      ...options,
      card: { ...(nic === "ce" && cardFor(built)), ...options.card },
    }),
  ];
  return {
    qemu,
    args,
    address,
    symbols: built.symbols,
    paced: nic !== "ce" && nic !== "none",
    udp,
    timeout,
    bootTimeout,
    record,
    build: built,
  };
}

/** Builds a program, unless it is a `Build` already, and boots it. */
export async function boot(program: string | Build, options: BootOptions = {}): Promise<Machine> {
  return new Machine(await prepare(program, options));
}
