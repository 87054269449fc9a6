// `npm run mutants` measures the marker: each mutant of a model answer is caught, or is in right.ts.
import path from "node:path";
import { expect, test } from "vitest";
import { Exercise, builtInNames } from "../../tools/exercise/exercise.js";
import { checker } from "../../tools/marker/marker.js";
import { type Play, runTrial } from "../../tools/marker/trial.js";
import { ALL_WALKS } from "../../tools/marker/walks.js";
import { Pool } from "../../tools/support/pool.js";
import { mutate } from "./mutate.js";
import { RIGHT } from "./right.js";

test.each(builtInNames())("%s", { timeout: 3_600_000 }, async (name) => {
  const exercise = Exercise.find(name);
  const { mutants, source } = mutate(exercise.read("ce.ts"), exercise.skeleton);
  const overlay = { "nucleo/driver": path.resolve("test/guests/mutant_api.ts") };
  const built = await checker(exercise, source, { overlay });
  // The checks that have caught the most are tried first.
  const catches = new Map<Play, number>([[ALL_WALKS, 1]]);
  for (const check of exercise.checks) catches.set(check, 0);
  const isCaught = async (number: number) => {
    for (const [check] of [...catches].sort((a, b) => b[1] - a[1])) {
      if ((await runTrial({ exercise, built, kernelArgs: [`address=${number}`] }, check)).passed)
        continue;
      catches.set(check, catches.get(check)! + 1);
      return true;
    }
    return false;
  };
  expect(await isCaught(0)).toBe(false);

  const pool = new Pool();
  const caught = await Promise.all(mutants.map((_, index) => pool.run(() => isCaught(index + 1))));
  const survivors = mutants.filter((_, index) => !caught[index]);
  console.log(`${name}: ${mutants.length} mutants, ${mutants.length - survivors.length} caught`);
  expect(survivors.sort(), name).toEqual(
    Object.values(RIGHT[name] ?? {})
      .flat()
      .sort(),
  );
});
