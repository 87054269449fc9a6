// The host's plan for this machine, which is a list of words. tools/marker/trial.ts lists them.
import { readPlan } from "./primitives";
import { record } from "./report";

function readWords(): string[] {
  const codes = new Array<i32>();
  for (let code = readPlan(true); code != 0; code = readPlan(false)) codes.push(code);
  return String.fromCharCodes(codes).split(" ");
}

export const plan = readWords();

/** The value in the word `name=value`, or "" if the plan has no such word. */
export function planned(name: string): string {
  for (const word of plan) if (word.startsWith(`${name}=`)) return word.slice(name.length + 1);
  return "";
}

/** Asks the host to run this check on another machine too, with these words before its plan. */
export function runAgain(words: string): void {
  record("again", words);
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
