// Parsers for the values of options.
import { InvalidArgumentError } from "commander";
import { ACCELERATORS, type Accel } from "../harness/accelerator.js";
import type { Nic } from "../harness/boot.js";
import { parseAddress } from "../net/frames.js";

function refuse(expected: string): never {
  throw new InvalidArgumentError(`It must be ${expected}.`);
}

const decimal = (text: string): number => (/^(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : NaN);

export function address(text: string): number {
  return parseAddress(text) ?? refuse("a number from 0 to 0xfffffffe, in decimal or as 0x hex");
}

export function integer(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = decimal(text);
    return Number.isInteger(value) && value >= least && value <= most
      ? value
      : refuse(`a whole number from ${least} to ${most}`);
  };
}

export function seconds(text: string): number {
  const value = decimal(text);
  return value > 0 && value <= 2_000_000
    ? value
    : refuse("a number of seconds above 0 and up to 2000000");
}

export function nic(text: string): Nic {
  const known: Nic[] = ["ce", "virtio", "e1000", "e1000e", "none"];
  return known.find((name) => name === text) ?? refuse("ce, virtio, e1000, e1000e or none");
}

export function accel(text: string): Accel {
  return ACCELERATORS.find((name) => name === text) ?? refuse("tcg or kvm");
}

export function nics(text: string): Nic[] {
  return text.split(",").map(nic);
}

export function probability(text: string): number {
  const value = text.endsWith("%") ? decimal(text.slice(0, -1)) / 100 : decimal(text);
  return value <= 1 ? value : refuse("from 0 to 1, or a percentage such as 20%");
}

export function milliseconds(text: string): [number, number] {
  const [least = NaN, most = least, extra] = text.split("-").map(decimal);
  const good = least <= most && most <= 60_000 && extra === undefined;
  return good ? [least, most] : refuse("milliseconds up to 60000, or a range such as 10-50");
}
