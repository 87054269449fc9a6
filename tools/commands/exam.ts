// `nucleo exam`: lists the exercises, or writes the folder for one.
import { DEFAULT_EXERCISE } from "../exercise/answer.js";
import { Exercise, builtInNames } from "../exercise/exercise.js";
import { studentFiles, teacherFiles } from "../scaffold/exercise.js";
import { writeFolder } from "../scaffold/folder.js";
import { UserError } from "../support/errors.js";
import { note } from "../support/progress.js";

export interface ExamOptions {
  list?: boolean;
  exercise?: string;
  solution?: boolean;
  copy?: boolean;
}

export function exam(folder: string | undefined, options: ExamOptions): number {
  if (options.list) {
    const names = [...new Set([DEFAULT_EXERCISE, ...builtInNames()])];
    for (const name of names) console.log(`${name.padEnd(10)} ${Exercise.find(name).title}`);
    return 0;
  }
  if (folder === undefined) throw new UserError("name the folder to write, or use --list");
  const exercise = Exercise.find(options.exercise);
  writeFolder(
    folder,
    options.copy ? teacherFiles(exercise) : studentFiles(exercise, options.solution),
  );
  if (options.copy)
    note(`wrote a copy of the whole exercise in ${folder}: change it, then use it with --exercise`);
  else if (options.solution)
    note(`wrote the exercise in ${folder}, with the model answer as its ce.ts`);
  else
    note(
      `wrote the exercise in ${folder}: read TASK.md or TESTO.md, complete ce.ts, then ${exercise.isBuiltIn ? "run ./nucleo grade . in that folder" : "submit it"}`,
    );
  return 0;
}
