// The ce card's I/O ports (datasheet §2 and §5). ce.ts does not use this file: it finds its own.
import { PciFunction } from "../../api/pci";

export const RING_SIZE: u32 = 8;

export enum Bar0 {
  HEAD = 0,
  TAIL = 4,
  RING = 8,
}

export enum Bar1 {
  TXHEAD = 0,
  TXTAIL = 4,
  TXRING = 8,
  ADDRESS = 12,
  DROPPED = 16,
  ERRORS = 20,
  CONTROL = 24,
  MARK = 28,
}

@unmanaged
export class Descriptor {
  addr: u32;
  len: u32;
}

let base0: u16 = 0;
let base1: u16 = 0;

export function locate(card: PciFunction): void {
  base0 = card.ioBase(0);
  base1 = card.ioBase(1);
}

export function bar0(register: Bar0): u16 {
  return base0 + <u16>register;
}

export function bar1(register: Bar1): u16 {
  return base1 + <u16>register;
}
