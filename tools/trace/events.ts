// The types of a recorded trace. Each event is a short array, because a page holds up to 100,000 of
// them.
import type { TraceKind } from "../abi.js";

export const MAX_EVENTS = 100_000;

/** The register numbers in the card's trace. Those of BAR1 follow those of BAR0. */
export enum Register {
  HEAD = 0,
  TAIL = 4,
  RING = 8,
  TXHEAD = 16,
  TXTAIL = 20,
  TXRING = 24,
  MARK = 44,
}

export type TraceEvent =
  | [type: "kernel", kind: TraceKind, subject: number, value: number]
  | [type: "read" | "write", register: Register, value: number]
  | [type: "irq", level: number]
  | [type: "receive", slot: number, src: number, len: number, start: string]
  | [type: "drop", src: number, len: number]
  | [type: "send", dst: number, len: number, slot?: number]
  | [type: "part", slot: number, size: number, last: number]
  | [type: "name", semaphore: number, name: string]
  | [type: "hold"]
  | [type: "mistake", sentence: string];

/** The kind of driver that was traced, if it belongs to an exercise with primitives of its own. */
export interface Subject {
  /** True if the page should show the transmit ring instead of the receive ring. */
  sends?: boolean;
  chain?: boolean;
  primitives?: { name: string; result: string }[];
}

export interface Trace extends Subject {
  title: string;
  events: TraceEvent[];
  /** True if the run continued after the last recorded event. */
  cut: boolean;
}
