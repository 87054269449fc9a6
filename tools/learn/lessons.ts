// Loads the tutorial's lessons, each of which is a folder in tutorial/.
import fs from "node:fs";
import path from "node:path";
import { DRIVER } from "../exercise/answer.js";
import { Exercise } from "../exercise/exercise.js";
import type { Language } from "../i18n/translate.js";
import { UserError } from "../support/errors.js";
import { inPackage } from "../support/paths.js";

const TUTORIAL = inPackage("tutorial");
const read = (...parts: string[]): string => fs.readFileSync(path.join(...parts), "utf8");

/** The contents of a lesson's lesson.json. */
interface Rules {
  /**
   * The checks that must pass, including those for earlier lessons. The first one that fails is
   * shown.
   */
  checks: string[];
  /** True if the exercise's random sequences must pass too. */
  walks?: boolean;
  /** The requirements that apply from this lesson on. */
  teaches: string[];
  /** The check whose failure demonstrates the lesson's problem, if that is not one of `checks`. */
  shows?: string;
}

/** The sections of a lesson's en.md or it.md, in order. */
export interface Text {
  title: string;
  problem: string;
  /** `task` and `why` include their headings. */
  task: string;
  hints: string[];
  why: string;
}

export interface Lesson extends Rules {
  name: string;
  folder: string;
}

export const lessons: Lesson[] = fs
  .readdirSync(TUTORIAL)
  .filter((name) => /^\d+-/.test(name))
  .sort()
  .map((name) => ({
    ...(JSON.parse(read(TUTORIAL, name, "lesson.json")) as Rules),
    name: name.replace(/^\d+-/, ""),
    folder: path.join(TUTORIAL, name),
  }));

export function lessonCalled(name: string): Lesson {
  const lesson = lessons.find((each) => each.name === name);
  if (lesson) return lesson;
  const names = lessons.map((each) => each.name).join(", ");
  throw new UserError(`there is no lesson called ${name}: they are ${names}`);
}

export function textOf({ folder }: Lesson, language: Language): Text {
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

export const solutionOf = ({ folder }: Lesson): string => read(folder, DRIVER);

export function startOf(lesson: Lesson): string {
  const before = lessons[lessons.indexOf(lesson) - 1];
  return before ? solutionOf(before) : read(TUTORIAL, "start.ts");
}

/** The exercise `receive`, with the lessons' checks added after its own. */
export const tutorialExercise = (): Exercise =>
  new Exercise(undefined, {
    program: path.join(TUTORIAL, "checks.ts"),
    files: lessons.map(({ folder }) => path.join(folder, "checks.ts")).filter(fs.existsSync),
  });
