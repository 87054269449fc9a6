// The channel to the host, which tools/marker/trial.ts describes. A plan comes in, and records go out.
// A check reports as it goes, so that even a hang or a panic can be explained.
import { Probe } from "../protocol";
import { ask } from "./machine";

declare function readPlan(first: bool): u32;

const codes = new Array<i32>();
for (let code = readPlan(true); code != 0; code = readPlan(false)) codes.push(code);
export const plan = String.fromCharCodes(codes).split(" ");

/** The value in the word `name=value`, or "" if the plan has no such word. */
export function planned(name: string): string {
  for (const word of plan) if (word.startsWith(`${name}=`)) return word.slice(name.length + 1);
  return "";
}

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
export let isTelling: bool = planned("tell") != "";

/** Adds to the description of a walk. Test `isTelling` first if the text takes long to make. */
export function tell(text: string): void {
  if (isTelling) record("story", text);
}

export function setTelling(value: bool): void {
  isTelling = value;
}

/** Ends the check. `requirement` is the name or role that was broken, if not the check's own. */
export function fail(happened: string, requirement: string = ""): void {
  record("failed", `${requirement}\t${happened}`);
  ask(Probe.Stop);
}

/** Like `fail`, for a driver that has not done something that it should have done by now. */
export function failStalled(happened: string, requirement: string = ""): void {
  ask(Probe.InspectStall);
  record("stalled");
  fail(happened, requirement);
}

const asked = new Array<string>();
const answers = new Array<bool>();

/**
 * True if a check may rely on this requirement, given by its name or its role. If the check fails
 * and that requirement is broken, the check runs again and gets false. It should then avoid whatever
 * depends on the requirement, so that one mistake costs points only once.
 */
export function holds(requirement: string): bool {
  // This is called for every message, and comparing addresses is much faster than comparing text.
  for (let index = 0; index < asked.length; index++)
    if (changetype<usize>(asked[index]) == changetype<usize>(requirement)) return answers[index];
  if (requirement != "") record("relies", requirement);
  asked.push(requirement);
  answers.push(!plan.includes(`waive=${requirement}`));
  return holds(requirement);
}
