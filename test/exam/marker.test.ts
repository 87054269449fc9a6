import path from "node:path";
import { expect, test } from "vitest";
import { mark } from "../../tools/exam/marker.js";
import { scratchFile } from "../support/guest.js";
import { WRONG } from "./answers.js";

test.each(WRONG)("%s fails the check meant for it", async (_, source, name, happened) => {
  const marks = await mark(path.dirname(scratchFile("ce.ts", source)));
  expect(marks.error).toBeUndefined();
  expect(marks.checks.find((check) => check.name === name)).toMatchObject({
    passed: false,
    failure: {
      sent: expect.any(String),
      expected: expect.any(String),
      happened: expect.stringMatching(happened),
    },
  });
});
