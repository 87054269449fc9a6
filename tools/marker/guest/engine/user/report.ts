// Reports to the host. Each record is one line: its kind, then its fields, separated by tabs. A
// check reports as it goes, so that even a hang or a panic can be explained.
import { shutdown } from "nucleo";
import { Probe } from "../protocol";
import { ask, reportAndStop } from "./primitives";

export function record(kind: string, fields: string = ""): void {
  console.log(`${kind}\t${fields}`);
}

export function plural(count: u64, noun: string): string {
  return `${count} ${noun}${count == 1 ? "" : "s"}`;
}

export function sent(text: string): void {
  record("sent", text);
}

export function expected(text: string): void {
  record("expected", text);
}

/** True while a failed walk is repeated in order to describe it. */
export let isTelling: bool = false;

export function setTelling(value: bool): void {
  isTelling = value;
}

/** Adds to the description of a walk. Test `isTelling` first if the text takes long to make. */
export function tell(text: string): void {
  if (isTelling) record("story", text);
}

/** Ends this machine with a pass. */
export function pass(): void {
  record("passed");
  shutdown(0);
}

/** Ends the check. `requirement` is the name or role that was broken, if not the check's own. */
export function fail(happened: string, requirement: string = ""): void {
  record("failed", `${requirement}\t${happened}`);
  reportAndStop();
}

/** Like `fail`, for a driver that has not done something that it should have done by now. */
export function failStalled(happened: string, requirement: string = ""): void {
  ask(Probe.InspectStall);
  record("stalled");
  fail(happened, requirement);
}
