// The folder that a student gets, and the one that a teacher starts an exercise from.
import fs from "node:fs";
import path from "node:path";
import { DEFAULT_EXERCISE, DRIVER, FORMAT, MANIFEST } from "../exercise/answer.js";
import type { Exercise } from "../exercise/exercise.js";
import { PRIMITIVES } from "../exercise/shape.js";
import { filesUnder, inPackage } from "../support/paths.js";
import { type Files, editorTypes, json } from "./folder.js";
import { kitTable } from "./kit.js";

const IMPORTS = { nucleo: "user/index", "nucleo/driver": "io/kit/index" };

function manifestOf({ name, isBuiltIn, shape: { chain, sends } }: Exercise): object {
  if (isBuiltIn && name === DEFAULT_EXERCISE) return { format: 1 };
  return { format: FORMAT, exercise: name, custom: !isBuiltIn || undefined, chain, sends };
}

/** The task, with what every task ends with. */
function taskText(exercise: Exercise, name: string): string {
  const kit = fs
    .readFileSync(inPackage("tools/scaffold/kit", `${name}.txt`), "utf8")
    .replace("@TABLE", () => kitTable(name === "TESTO.md" ? "it" : "en"));
  const runs = exercise.has("messages.jsonl")
    ? kit
    : kit.replaceAll(" --messages messages.jsonl", "");
  // A teacher's checks stay with the teacher, and there may be no program.
  const ending = runs
    .replace(/^nucleo grade .*\n/m, exercise.isBuiltIn ? "$&" : "")
    .replace(/\n## (Try it|Come provarlo)[^]*/, exercise.has("main.ts") ? "$&" : "");
  return `${exercise.read(name).replace(/<!--\s*\w+\s*-->\s*/g, "")}\n${ending}`;
}

/** Only these files go to a student: the checks and the model answer do not. */
export function studentFiles(exercise: Exercise, withSolution = false): Files {
  const present = (...names: string[]): string[] => names.filter((name) => exercise.has(name));
  const datasheet = fs.readFileSync(inPackage("docs/datasheet.md"), "utf8");
  return {
    [DRIVER]: withSolution
      ? exercise.read(DRIVER).replace(/^[ \t]*\/\/ ?#(end)?region.*\n/gm, "")
      : exercise.skeleton,
    ...Object.fromEntries(
      present("TASK.md", "TESTO.md").map((name) => [name, taskText(exercise, name)]),
    ),
    ...Object.fromEntries(
      present("main.ts", "messages.jsonl", PRIMITIVES).map((name) => [name, exercise.read(name)]),
    ),
    // Its links to the rest of the manual would lead nowhere.
    "DATASHEET.md": datasheet.replace(/\[([^\]]*)\]\((?!#|https?:)[^)]*\)/g, "$1"),
    [MANIFEST]: json(manifestOf(exercise)),
    ...editorTypes(IMPORTS, exercise.has(PRIMITIVES) ? { "nucleo/exercise": PRIMITIVES } : {}),
  };
}

export function teacherFiles(exercise: Exercise): Files {
  const own = filesUnder(exercise.folder)
    .map((file) => path.relative(exercise.folder, file))
    .filter((name) => !name.startsWith(".") && name !== "tsconfig.json");
  return {
    ...Object.fromEntries(own.map((name) => [name, fs.readFileSync(exercise.file(name))])),
    ...editorTypes(
      { ...IMPORTS, "nucleo/marker": "marker/user/index" },
      { "nucleo/exercise": PRIMITIVES },
    ),
  };
}
