// Marks the mutants of a model answer. All are in one build, and a kernel option chooses one.
import path from "node:path";
import type { Exercise } from "../../tools/exercise/exercise.js";
import { checker, markBuild } from "../../tools/marker/marker.js";
import { mutate } from "./mutate.js";
import { purposesOf } from "./purposes.js";

export async function mutantsOf(exercise: Exercise) {
  const { mutants, source, originOf } = mutate(exercise.read("ce.ts"), exercise.skeleton);
  const overlay = { "nucleo/driver": path.resolve("test/guests/mutant_api.ts") };
  const built = await checker(exercise, source, { overlay });

  /** With no name, marks the model answer itself. `task` may have other requirements and points. */
  async function markMutant(name?: string, { task = exercise } = {}) {
    const index = mutants.findIndex((each) => each.name === name);
    if (name && index < 0) throw new Error(`${exercise.name} has no mutant "${name}"`);
    const [result] = await markBuild(
      { exercise: task, built, kernelArgs: [`address=${index + 1}`] },
      source,
    );
    const [cause] = result.causes ?? [];
    const numbers = (mutants[index]?.statements ?? [])
      .flatMap((statement) => purposesOf(statement, !!exercise.device))
      .map((each) => exercise.requirements.get(each)?.number);
    const citesLine = !!cause?.line && originOf(cause.line) === mutants[index].line;
    const citesRequirement = !!cause && numbers.includes(cause.requirement.number);
    return { ...result, citesLine, isExplained: citesLine || citesRequirement };
  }

  return { mutants, markMutant };
}
