// Loads an exercise: a folder with the task, the model answer, a program to run and the checks.
import fs from "node:fs";
import path from "node:path";
import { commandName } from "../support/command_name.js";
import { UserError } from "../support/errors.js";
import { inPackage } from "../support/paths.js";
import { readText } from "../support/text.js";
import { DEFAULT_EXERCISE, DRIVER } from "./answer.js";
import { type Declaration, declarationsIn } from "./declarations.js";
import { deviceIn } from "./driver_folder.js";
import { type Roles, defaultRoles } from "./roles.js";
import { type Shape, readShape } from "./shape.js";

export interface Requirement {
  number: number;
  text: string;
}

export interface Check {
  name: string;
  points: number;
  /** The name of the requirement that it tests. */
  about: string;
}

/** In TASK.md, each requirement is an item of a numbered list that starts with its name. */
const REQUIREMENT = /^ *(\d+)\.\s+<!--\s*(\w+)\s*-->\s*(.*(?:\n +\S.*)*)/gm;
/**
 * The text after `#region` becomes a TODO comment in the skeleton. Any code after `#endregion` is a
 * placeholder.
 */
const REGION = /^([ \t]*)\/\/ ?#region ?(.*)\n[^]*?\/\/ ?#endregion ?(.*)(?:\n|$)/gm;

const oneLine = (text: string): string => text.replace(/\s+/g, " ").trim();

const missingRequirement = ({ place, about }: Declaration): string =>
  `${place}: TASK.md has no requirement marked <!-- ${about} -->`;

/** Points may be fractions, so the sum is rounded to hide floating-point error. */
export const total = (items: { points: number }[]): number =>
  Math.round(items.reduce((sum, { points }) => sum + points, 0) * 1e6) / 1e6;

const BUILT_IN_FOLDER = inPackage("exercises");
export const builtInNames = (): string[] =>
  fs
    .readdirSync(BUILT_IN_FOLDER)
    .filter((name) => fs.existsSync(path.join(BUILT_IN_FOLDER, name, "checks.ts")));

export class Exercise {
  readonly name: string;
  readonly isBuiltIn: boolean;
  readonly requirements = new Map<string, Requirement>();
  /** The checks that students see, in the order of checks.ts. */
  readonly checks: (Check & { requirement: Requirement })[] = [];
  /**
   * The same, with the checks of any requirement that has been dropped from the task. Those have no
   * points. They still run, because they show which other failures have the same cause.
   */
  readonly allChecks: Check[] = [];
  /** The names of the requirements that all the checks test, in order and without duplicates. */
  readonly subjects: string[];
  readonly shape: Shape;
  /** The file of the exercise's own device, if it does not use the ce card. */
  readonly device?: string;
  readonly warnings: string[] = [];
  readonly roles: Roles = new Map();
  private readonly texts = new Map<string, string>();

  /** Finds a built-in exercise by its name, or a teacher's by its folder. */
  static find(name = DEFAULT_EXERCISE): Exercise {
    if (builtInNames().includes(name)) return new Exercise(path.join(BUILT_IN_FOLDER, name));
    if (fs.statSync(name, { throwIfNoEntry: false })?.isDirectory()) return new Exercise(name);
    throw new UserError(
      `there is no exercise or folder called ${name}: the built-in exercises are ${builtInNames().join(", ")}`,
    );
  }

  /**
   * With `more`, the checks of further files follow the exercise's own, and `more.program` imports
   * them all.
   */
  constructor(
    readonly folder = path.join(BUILT_IN_FOLDER, DEFAULT_EXERCISE),
    private readonly more?: { program: string; files: string[] },
  ) {
    this.name = path.basename(path.resolve(folder)).replace(/[^\w.-]+/g, "-");
    this.isBuiltIn = path.dirname(path.resolve(folder)) === BUILT_IN_FOLDER;
    const missing = ["TASK.md", "checks.ts", DRIVER].find((name) => !this.has(name));
    if (missing)
      throw new UserError(
        `${folder} is not an exercise, because it has no ${missing}: start one with ${commandName()} exam DIR --copy`,
      );
    this.shape = readShape(folder);
    this.device = deviceIn(folder);
    for (const [, number, name = "", text = ""] of this.read("TASK.md").matchAll(REQUIREMENT))
      this.requirements.set(name, { number: Number(number), text: oneLine(text) });
    const declarations = [this.file("checks.ts"), ...(more?.files ?? [])].flatMap(declarationsIn);
    for (const each of declarations) this.declare(each);
    if (this.checks.length === 0) throw new UserError(`${this.file("checks.ts")} has no check`);
    this.subjects = [...new Set(this.allChecks.map(({ about }) => about))];
    if (this.roles.size === 0) this.roles = defaultRoles(this.allChecks);
    for (const each of declarations)
      if (!this.requirements.has(each.about) && !this.subjects.includes(each.about))
        this.warnings.push(
          `${missingRequirement(each)}, so the marker does not ask for it: if you have dropped it, keep its checks with 0 points, or other verdicts may change`,
        );
  }

  /** The requirements that have a role, or else just the given name. */
  namesOf(nameOrRole: string): string[] {
    return this.roles.get(nameOrRole) ?? [nameOrRole];
  }

  /** The roles of a requirement. */
  rolesOf(name: string): string[] {
    return [...this.roles].filter(([, names]) => names.includes(name)).map(([role]) => role);
  }

  /** The text of a requirement in TESTO.md, whose list has the same numbers as TASK.md's. */
  inItalian({ number, text }: Requirement): string {
    const item = new RegExp(`^ *${number}\\.\\s+(?:<!--.*?-->)?(.*(?:\\n +\\S.*)*)`, "m");
    const found = this.has("TESTO.md") && item.exec(this.read("TESTO.md"))?.[1];
    return found ? oneLine(found) : text;
  }

  /** The program that runs its checks. */
  get program(): string {
    return this.more?.program ?? this.file("checks.ts");
  }

  get maxScore(): number {
    return total(this.checks);
  }

  get title(): string {
    return this.titleIn("en");
  }

  titleIn(language: string): string {
    const task = language === "it" && this.has("TESTO.md") ? "TESTO.md" : "TASK.md";
    return /^# +(.*)/m.exec(this.read(task))?.[1] ?? this.name;
  }

  /** The model answer with its #region blocks removed. */
  get skeleton(): string {
    const answer = this.read(DRIVER);
    const rest = answer.replace(
      REGION,
      (_, indent: string, task: string, placeholder: string) =>
        `${indent}// TODO: ${task}\n${placeholder && `${indent}${placeholder}\n`}`,
    );
    if (rest === answer || /#(end)?region/.test(rest))
      throw new UserError(
        `${this.file(DRIVER)} must have what students write between "// #region" and "// #endregion", or they would get the answer`,
      );
    return rest;
  }

  file(name: string): string {
    return path.join(this.folder, name);
  }

  has(name: string): boolean {
    return fs.existsSync(this.file(name));
  }

  read(name: string): string {
    const text = this.texts.get(name) ?? readText(this.file(name));
    this.texts.set(name, text);
    return text;
  }

  private declare(declaration: Declaration): void {
    const { place, about } = declaration;
    if ("role" in declaration) {
      this.roles.set(declaration.role, [...(this.roles.get(declaration.role) ?? []), about]);
      return;
    }
    const { name, points } = declaration;
    const requirement = this.requirements.get(about);
    if (!requirement && points > 0)
      throw new UserError(
        `${missingRequirement(declaration)}: if you have dropped it, give this check 0 points`,
      );
    if (this.allChecks.some((other) => other.name === name))
      throw new UserError(`${place}: there are two checks called ${name}`);
    const check = { name, points, about };
    this.allChecks.push(check);
    if (requirement) this.checks.push(Object.assign(check, { requirement }));
  }
}
