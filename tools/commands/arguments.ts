// Parses the values of command-line options. Each parser converts the text, and checks the result
// with the schema that the harness uses for the same option.
import { InvalidArgumentError } from "commander";
import type * as z from "zod";
import { BOOT_OPTIONS, LAB_OPTIONS } from "../harness/options.js";
import { parseAddress } from "../net/frames.js";

/** `notation` adds how to write the value, where the schema's description does not say. */
function parser<T>(
  schema: z.ZodType<T>,
  convert: (text: string) => unknown,
  notation = "",
): (text: string) => T {
  return (text) => {
    const result = schema.safeParse(convert(text));
    if (result.success) return result.data;
    throw new InvalidArgumentError(`It must be ${schema.description}${notation}.`);
  };
}

const decimal = (text: string): number => (/^(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : NaN);
const fraction = (text: string): number =>
  text.endsWith("%") ? decimal(text.slice(0, -1)) / 100 : decimal(text);
const numberOrRange = (text: string): number | number[] =>
  text.includes("-") ? text.split("-").map(decimal) : decimal(text);

export const address = parser(BOOT_OPTIONS.address, parseAddress, ", in decimal or as 0x hex");
export const memory = parser(BOOT_OPTIONS.memory, decimal);
export const flood = parser(BOOT_OPTIONS.flood, decimal);
export const udp = parser(BOOT_OPTIONS.udp, decimal);
export const timeout = parser(BOOT_OPTIONS.timeout, decimal);
export const nic = parser(BOOT_OPTIONS.nic, String);
export const accel = parser(BOOT_OPTIONS.accel, String);
export const nics = parser(LAB_OPTIONS.nic, (text) => text.split(","), " separated by commas");
export const loss = parser(LAB_OPTIONS.loss, fraction, ", or a percentage such as 20%");
export const delay = parser(LAB_OPTIONS.delay, numberOrRange, ", such as 10-50");
export const seed = parser(LAB_OPTIONS.seed, decimal);
