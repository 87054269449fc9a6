// The two 8259 interrupt controllers. A line stays masked while its interrupt is being handled.
//
// The master ends each interrupt automatically (auto-EOI). Intel's chipsets do not allow that on
// the slave: it would signal the master again for a line that is still high, before we had masked
// the line.
import { inb, outb } from "../../abi/cpu";
import { TraceKind } from "../../abi/host";
import { trace } from "./trace";

export const FIRST_IRQ_VECTOR: u32 = 32;
export const IRQ_COUNT: u32 = 16;

const MASTER: u16 = 0x20;
const SLAVE: u16 = 0xa0;
const LEVEL_TRIGGERED_LINES: u16 = 0x4d0;
const CASCADE_IRQ: u8 = 2;
const INITIALISE: u8 = 0x11;
const X86_MODE: u8 = 0x01;
const AUTO_EOI: u8 = 0x02;
const END_OF_INTERRUPT: u8 = 0x20;

let masked: u32 = 0xffff;

function initController(port: u16, firstVector: u32, wiring: u8, mode: u8): void {
  outb(port, INITIALISE);
  outb(port + 1, <u8>firstVector);
  outb(port + 1, wiring);
  outb(port + 1, mode);
  outb(port + 1, 0xff);
}

/** Leaves every line masked. */
export function initPic(): void {
  masked = 0xffff;
  initController(MASTER, FIRST_IRQ_VECTOR, 1 << CASCADE_IRQ, X86_MODE | AUTO_EOI);
  initController(SLAVE, FIRST_IRQ_VECTOR + 8, CASCADE_IRQ, X86_MODE);
  setMasked(CASCADE_IRQ, false);
}

export function setMasked(irq: u32, mask: bool): void {
  const wanted = mask ? masked | (1 << irq) : masked & ~(1 << irq);
  if (wanted == masked) return;
  masked = wanted;
  if (irq < 8) outb(MASTER + 1, <u8>wanted);
  else outb(SLAVE + 1, <u8>(wanted >> 8));
  trace(TraceKind.Mask, irq, u64(mask));
}

/**
 * Detects a spurious interrupt. If a request disappears before the CPU acknowledges it, a
 * controller reports its line 7.
 */
export function isSpurious(irq: u32): bool {
  return irq % 8 == 7 && (masked & (1 << irq)) != 0;
}

/** Masks the line that has interrupted, and then lets the other lines interrupt again. */
export function acknowledge(irq: u32): void {
  setMasked(irq, true);
  if (irq >= 8) outb(SLAVE, END_OF_INTERRUPT);
}

/**
 * A PCI device holds its line high until it is acknowledged, so the line must be level-triggered.
 */
export function makeLevelTriggered(irq: u32): void {
  const port = LEVEL_TRIGGERED_LINES + <u16>(irq / 8);
  const bit: u32 = 1 << (irq % 8);
  outb(port, inb(port) | (<u8>bit));
}
