// Wrong answers to `receive`: each fails the check meant for it, and is charged no more than it must be.
import { expect, test } from "vitest";
import { Exercise } from "../../tools/exercise/exercise.js";
import { mark } from "../../tools/marker/marker.js";
import { CHARGED, WRONG, failureOf } from "./answers.js";

const exercise = new Exercise();

test.each(WRONG)("%s fails the check meant for it", async (_, source, name, happened) => {
  expect(await failureOf(exercise, source, name)).toMatch(happened);
});

test.each(CHARGED)("%s is charged once", async (_, source, lost, requirement) => {
  const failures = (await mark(exercise, source)).checks.filter(({ passed }) => !passed);
  expect(failures.map(({ name }) => name)).toEqual(lost);
  expect(failures.filter(({ failure }) => !failure!.sameAs)).toHaveLength(1);
  expect(failures.map(({ failure }) => failure!.requirement.number)).toEqual(
    lost.map(() => requirement),
  );
});
