// The text and the size of each lesson of the tutorial.
import { diffLines } from "diff";
import { describe, expect, test } from "vitest";
import { LANGUAGES } from "../../tools/i18n/translate.js";
import { solutionOf, startOf, lessons, textOf } from "../../tools/learn/lessons.js";

describe.each(lessons)("$name", (lesson) => {
  test.each(LANGUAGES)("in %s it has all its parts, and fits two screens", (language) => {
    const { title, problem, task, hints, why } = textOf(lesson, language);
    const lines = `${problem}\n${task}`.split("\n");
    expect([title, problem, task, why].every(Boolean) && hints.length >= 2).toBe(true);
    expect(lines.length).toBeLessThanOrEqual(40);
    expect([...lines, ...why.split("\n")].filter((line) => line.length > 80)).toEqual([]);
  });

  test("it adds at most 12 lines of code", () => {
    const added = diffLines(startOf(lesson), solutionOf(lesson)).filter((part) => part.added);
    expect(added.flatMap(({ value }) => value.match(/^.+$/gm) ?? []).length).toBeLessThanOrEqual(
      12,
    );
  });
});
