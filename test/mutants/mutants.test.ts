// `npm run mutants` measures the marker. Each mutant of a model answer is caught, or is in right.ts.
// For most, the first cause in the report cites the line or the requirement that the mutation broke.
import { afterAll, expect, test } from "vitest";
import { Exercise, builtInNames } from "../../tools/exercise/exercise.js";
import { Pool } from "../../tools/support/pool.js";
import { untranslatedIn } from "../marker/italian.js";
import { mutantsOf } from "./mark_mutants.js";
import { RIGHT } from "./right.js";

const all = { caught: 0, explained: 0 };

test.each(builtInNames())("%s", { timeout: 3_600_000 }, async (name) => {
  const { mutants, markMutant } = await mutantsOf(Exercise.find(name));
  expect((await markMutant()).passed).toBe(true);

  const pool = new Pool();
  const results = await Promise.all(mutants.map((each) => pool.run(() => markMutant(each.name))));
  const survivors = mutants.filter((_, index) => results[index].passed).map((each) => each.name);
  const caught = mutants.length - survivors.length;
  const explained = results.filter(({ isExplained }) => isExplained).length;
  console.log(`${name}: ${mutants.length} mutants, ${caught} caught, ${explained} explained`);
  all.caught += caught;
  all.explained += explained;
  expect(survivors.sort()).toEqual(
    Object.values(RIGHT[name] ?? {})
      .flat()
      .sort(),
  );
  expect([...new Set(results.flatMap(untranslatedIn))]).toEqual([]);
});

afterAll(() => expect(all.explained / all.caught).toBeGreaterThanOrEqual(0.9));
