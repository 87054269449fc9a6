// From a program and a few options to a running machine.
import { BROADCAST, MAX_PAYLOAD } from "../abi.js";
import { macOf } from "../net/frames.js";
import { MACHINE_IP, checkUdpPort } from "../net/gateway.js";
import { ceQemu, needsToBuild } from "../qemu/build.js";
import { escapeCommas } from "../qemu/options.js";
import { stockQemu } from "../qemu/stock.js";
import { UserError } from "../support/errors.js";
import { NEEDS, type Need } from "../support/needs.js";
import { plainLink } from "../support/paths.js";
import { type Build, type BuildOptions, build, readyToBuild } from "../pipeline/build.js";
import { type Accel, acceleratorArguments } from "./accelerator.js";
import { Machine, type MachineSetup, NETDEV } from "./machine.js";

/** The cards that `nic` can name, and QEMU's name for each. */
export const CARDS = { ce: "ce", virtio: "virtio-net-pci", e1000: "e1000", e1000e: "e1000e" };
export type Nic = keyof typeof CARDS | "none";

export interface BootOptions extends BuildOptions {
  /** This computer's address; 1 unless given. */
  address?: number;
  /** The network card; unless given, ce, or virtio with `udp`. */
  nic?: Nic;
  /** Turns IP mode on, and makes this UDP port of 127.0.0.1 lead to the machine. */
  udp?: number;
  /** False lets the ce card drop what arrives at a full ring, as in the exam. */
  lossless?: boolean;
  /** Keeps the ce card's ring full of messages with this many bytes. */
  flood?: number;
  /** Further properties of the card, such as `{ addr: 9 }` for its PCI slot. */
  card?: Record<string, string | number>;
  /** RAM in MiB; 128 unless given. */
  memory?: number;
  /** QEMU's emulator, or KVM; unless given, what NUCLEO_ACCEL says, or else the emulator. */
  accel?: Accel;
  /** One guest instruction is one tick of `cycles()`. */
  icount?: boolean;
  /** Seconds until the machine is stopped with status 124. */
  timeout?: number;
  /** Seconds of running after which a kernel that has said nothing is given up; 15 unless given. */
  bootTimeout?: number;
  /** Whether output is drawn on the screen too. */
  screen?: boolean;
  /** Words for the kernel's command line. */
  kernelArgs?: string[];
  /** Arguments for QEMU. They come after ours, so they override them; the card comes last. */
  qemuArgs?: string[];
  /** False keeps no output, log or messages for `expect` and `exited`: use the events. */
  record?: boolean;
}

export const nicOf = ({ nic, udp }: Pick<BootOptions, "nic" | "udp">): Nic =>
  nic ?? (udp === undefined ? "ce" : "virtio");

export function checkOptions(options: BootOptions): void {
  const { address = 1, flood, trace, driver, udp } = options;
  const nic = nicOf(options);
  acceleratorArguments(options);
  if (nic !== "none" && !Object.hasOwn(CARDS, nic))
    throw new UserError(
      `there is no card called ${nic}: use ${Object.keys(CARDS).join(", ")} or none`,
    );
  if (udp !== undefined && (nic === "ce" || nic === "none"))
    throw new UserError(`--udp needs a virtio, e1000 or e1000e card, not --nic ${nic}`);
  if (udp !== undefined && options.address !== undefined)
    throw new UserError(
      `with --udp the machine's address is ${MACHINE_IP}, so --address cannot be used`,
    );
  if (!Number.isInteger(address) || address < 0 || address >= BROADCAST) {
    throw new UserError("a computer's address is from 0 to 0xfffffffe; 0xffffffff is broadcast");
  }
  if (flood !== undefined && !(Number.isInteger(flood) && flood >= 4 && flood <= MAX_PAYLOAD)) {
    throw new UserError(`--flood takes from 4 to ${MAX_PAYLOAD} bytes`);
  }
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

/** The properties of the ce card that a build's driver calls for. */
const cardFor = ({ shape, driverMemory }: Build): BootOptions["card"] => ({
  ...(shape?.chain && { chain: "on" }),
  ...(driverMemory && { "fence-start": driverMemory.start, "fence-size": driverMemory.size }),
});

export const needsToBoot = (options: Pick<BootOptions, "nic" | "udp">): Need[] => [
  ...NEEDS.compiler,
  ...(nicOf(options) === "ce" ? needsToBuild() : NEEDS.stockQemu),
];

/** As `build`, but installs what booting needs along with the compiler, so the user is asked once. */
export async function buildToBoot(program: string, options: BootOptions): Promise<Build> {
  await readyToBuild(program, needsToBoot(options));
  return build(program, options);
}

/** Builds whatever is missing, and starts nothing. */
export async function prepare(
  program: string | Build,
  options: BootOptions = {},
): Promise<MachineSetup & { build: Build }> {
  checkOptions(options);
  const { address = 1, memory = 128, timeout, bootTimeout, record, udp } = options;
  const nic = nicOf(options);
  const built = typeof program === "string" ? await buildToBoot(program, options) : program;
  const qemu = await (nic === "ce" ? ceQemu() : stockQemu());
  if (udp !== undefined) await checkUdpPort(udp);
  const kernelArgs = [
    "harness=1",
    `screen=${options.screen ? 1 : 0}`,
    ...(options.icount ? ["spin=1"] : []),
    ...(udp === undefined ? [] : [`ip=${MACHINE_IP}/24`]),
    ...(options.kernelArgs ?? []),
  ];
  // QEMU starts the kernel's command line with the kernel's path, whose words must not pass for options.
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
