// The options for booting a machine or a lab, and the values that each may have. The harness and the
// command line check their options with these same schemas.
import * as z from "zod";
import { BROADCAST, MAX_PAYLOAD } from "../abi.js";
import type { LanConditions } from "../net/lan.js";
import { BUILD_OPTIONS, type BuildOptions } from "../pipeline/build_options.js";
import { FLAG, type OptionSchemas, wholeNumber } from "../support/validation.js";
import { ACCELERATORS, type Accel } from "./accelerator.js";

const NICS = ["ce", "virtio", "e1000", "e1000e", "none"] as const;
export type Nic = (typeof NICS)[number];

export interface BootOptions extends BuildOptions {
  /** This computer's address. The default is 1. */
  address?: number;
  /** The network card. The default is ce, or virtio with `udp`. */
  nic?: Nic;
  /** Turns on IP mode, and forwards this UDP port of 127.0.0.1 to the machine. */
  udp?: number;
  /** False lets the ce card drop what arrives at a full ring, as in the exam. */
  lossless?: boolean;
  /** Keeps the ce card's ring full of messages with this many bytes. */
  flood?: number;
  /** Further properties of the card, such as `{ addr: 9 }` for its PCI slot. */
  card?: Record<string, string | number>;
  /** RAM in MiB. The default is 128. */
  memory?: number;
  /**
   * QEMU's emulator, or KVM. The default is NUCLEO_ACCEL if that is set, and otherwise the
   * emulator.
   */
  accel?: Accel;
  /** Makes `cycles()` count guest instructions. */
  icount?: boolean;
  /** Seconds until the machine is stopped with status 124. */
  timeout?: number;
  /** The seconds to wait for the kernel's first output before giving up. The default is 15. */
  bootTimeout?: number;
  /** Draws the output on the machine's screen too. */
  screen?: boolean;
  /** Words for the kernel's command line. */
  kernelArgs?: string[];
  /**
   * Arguments for QEMU. They come after the harness's own, and so override them. The card's
   * arguments come last.
   */
  qemuArgs?: string[];
  /**
   * If false, the output, log and messages are not kept for `expect` and `exited`. Use the events
   * instead.
   */
  record?: boolean;
}

export interface LabOptions extends Omit<BootOptions, "address" | "nic">, LanConditions {
  /** One kind of card for all machines, or one for each. */
  nic?: Nic | Nic[];
  /** Called for each frame that a machine loses because it has left too many unread. */
  onOverflow?: (address: number) => void;
}

const NIC = z.enum(NICS).describe("ce, virtio, e1000, e1000e or none");
const WORDS = z.array(z.string()).describe("an array of strings");
/** The limit keeps the milliseconds within what a Node.js timer accepts. */
const SECONDS = z
  .number()
  .positive()
  .max(2_000_000)
  .describe("a number of seconds above 0 and up to 2000000");
const DELAY_MS = z.number().min(0).max(60_000);

export const BOOT_OPTIONS = {
  ...BUILD_OPTIONS,
  address: wholeNumber(0, BROADCAST - 1).describe(
    "a whole number from 0 to 0xfffffffe (0xffffffff is broadcast)",
  ),
  nic: NIC,
  udp: wholeNumber(1, 65535),
  lossless: FLAG,
  flood: wholeNumber(4, MAX_PAYLOAD),
  card: z
    .record(z.string(), z.union([z.string(), z.number(), z.boolean()]))
    .describe("an object whose values are strings or numbers"),
  memory: wholeNumber(8, 1 << 20),
  accel: z.enum(ACCELERATORS).describe("tcg or kvm"),
  icount: FLAG,
  timeout: SECONDS,
  bootTimeout: SECONDS,
  screen: FLAG,
  kernelArgs: WORDS,
  qemuArgs: WORDS,
  record: FLAG,
} satisfies OptionSchemas<BootOptions>;

export const LAB_OPTIONS = {
  ...BOOT_OPTIONS,
  nic: z.union([NIC, z.array(NIC)]).describe(`${NIC.description}, or a list of these`),
  loss: z.number().min(0).max(1).describe("a probability from 0 to 1"),
  delay: z
    .union([DELAY_MS, z.tuple([DELAY_MS, DELAY_MS]).refine(([least, most]) => least <= most)])
    .describe("from 0 to 60000 milliseconds, or a range of them with the smaller first"),
  seed: wholeNumber(0, Number.MAX_SAFE_INTEGER),
  onOverflow: z.custom((value) => typeof value === "function").describe("a function"),
} satisfies OptionSchemas<LabOptions & Pick<BootOptions, "address">>;
