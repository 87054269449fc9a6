// The course: its steps, each a folder of course/, and the exercise whose checks they use.
import fs from "node:fs";
import path from "node:path";
import { DRIVER } from "../exercise/answer.js";
import { Exercise } from "../exercise/exercise.js";
import { UserError } from "../support/errors.js";
import { inPackage } from "../support/paths.js";

export const LANGUAGES = ["en", "it"] as const;
export type Language = (typeof LANGUAGES)[number];

const COURSE = inPackage("course");
const read = (...parts: string[]): string => fs.readFileSync(path.join(...parts), "utf8");

/** A step's step.json. */
interface Rules {
  /** What must pass, the earlier steps' part too; the first to fail is the one that is shown. */
  checks: string[];
  /** Whether the exercise's walks must pass as well. */
  walks?: boolean;
  /** The requirements that count from this step on. */
  teaches: string[];
  /** A check whose failure shows the step's problem, if a later step cures it. */
  shows?: string;
}

/** The parts of a step's en.md or it.md, in their order. */
export interface Text {
  title: string;
  problem: string;
  /** With its heading, as is `why`. */
  task: string;
  hints: string[];
  why: string;
}

export interface Step extends Rules {
  name: string;
  folder: string;
}

export const steps: Step[] = fs
  .readdirSync(COURSE)
  .filter((name) => /^\d+-/.test(name))
  .sort()
  .map((name) => ({
    ...(JSON.parse(read(COURSE, name, "step.json")) as Rules),
    name: name.replace(/^\d+-/, ""),
    folder: path.join(COURSE, name),
  }));

export function stepCalled(name: string): Step {
  const step = steps.find((each) => each.name === name);
  if (step) return step;
  const names = steps.map((each) => each.name).join(", ");
  throw new UserError(`there is no step called ${name}: they are ${names}`);
}

export function textOf({ folder }: Step, language: Language): Text {
  const [opening = "", task = "", hints = "", why = ""] = read(folder, `${language}.md`)
    .split(/^## /m)
    .map((part) => part.trim());
  const [title = "", ...problem] = opening.split("\n");
  return {
    title: title.replace(/^# /, ""),
    problem: problem.join("\n").trim(),
    task,
    hints: hints
      .split(/^- /m)
      .slice(1)
      .map((hint) => hint.trim().replaceAll("\n  ", "\n")),
    why,
  };
}

export const solutionOf = ({ folder }: Step): string => read(folder, DRIVER);

export function startOf(step: Step): string {
  const before = steps[steps.indexOf(step) - 1];
  return before ? solutionOf(before) : read(COURSE, "start.ts");
}

/** `receive`, with the steps' own checks after its own. */
export const exerciseOfCourse = (): Exercise =>
  new Exercise(undefined, {
    program: path.join(COURSE, "checks.ts"),
    files: steps.map(({ folder }) => path.join(folder, "checks.ts")).filter(fs.existsSync),
  });
