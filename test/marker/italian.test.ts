// The Italian catalogues, and the translator that uses them.
import fs from "node:fs";
import fc from "fast-check";
import ts from "typescript";
import { expect, test } from "vitest";
import { catalogueFor, translatorOf } from "../../tools/i18n/translate.js";
import { filesUnder } from "../../tools/support/paths.js";

const catalogue = catalogueFor("it");
const withoutNumbers = (text: string) => text.replace(/\{\w\}|%[dxs]/g, "{}");

/** The sentences in a file's strings, with "{}" for each value. */
function sentencesIn(file: string) {
  const found: string[] = [];
  const tree = ts.createSourceFile(file, fs.readFileSync(file, "utf8"), ts.ScriptTarget.Latest);
  tree.forEachChild(function visit(node) {
    if (ts.isStringLiteralLike(node)) found.push(node.text);
    if (ts.isTemplateExpression(node))
      found.push(
        [node.head, ...node.templateSpans.map((span) => span.literal)]
          .map(({ text }) => text)
          .join("{}"),
      );
    node.forEachChild(visit);
  });
  return found
    .map((text) => withoutNumbers(text).replace(/(\{\})+/g, "{}"))
    .filter((text) => /[a-z]{2} | [a-z]{2}/.test(text));
}

test("every sentence that a check can print has a translation", () => {
  const files = ["tools/marker/guest", "exercises", "tutorial"]
    .flatMap(filesUnder)
    .filter((file) => /guest.*\.ts$|(checks|model|device)\.ts$/.test(file));
  const keys = Object.keys(catalogue).map(withoutNumbers);
  const say = translatorOf(catalogue);
  // A sentence may also be made of several entries, or be the end of one.
  const isTranslated = (text: string) => say(text) !== text;
  const isKnown = (text: string) =>
    [text, `send${text}`].some((each) => isTranslated(each.replaceAll("{}", "1"))) ||
    keys.some((key) => key.includes(text));
  const sentences = files.flatMap(sentencesIn);
  expect(sentences.length).toBeGreaterThan(300);
  // These two are for an exercise's author.
  expect(sentences.filter((text) => !isKnown(text))).toEqual([
    "too many calls are under way at once",
    "an exercise may have 64 moves at most",
  ]);
});

test("every panic that a driver can cause has a translation", () => {
  const say = translatorOf(catalogue);
  const panics = filesUnder("kernel/system/process")
    .flatMap((file) => fs.readFileSync(file, "utf8").match(/(?<=\bpanic\(")[^"]*/g) ?? [])
    .filter((text) => !text.startsWith("too little RAM"))
    .map((text) => text.replace(/%./g, "1"));
  expect(panics.length).toBeGreaterThan(5);
  expect(panics.filter((text) => say(text) === text)).toEqual([]);
});

test("each translation has the placeholders of its English sentence", () => {
  const placeholders = (text: string) => (text.match(/\{\w\}/g) ?? []).sort();
  for (const [english, italian] of Object.entries(catalogue))
    expect(placeholders(italian), english).toEqual(placeholders(english));
});

test("a story of any length is translated part by part", () => {
  const say = translatorOf(catalogue);
  const part = fc.oneof(
    fc.nat().map((n) => [`process ${n} ends`, `il processo ${n} termina`]),
    fc
      .nat()
      .map((n) => [
        `process 2 calls receive on port 5 with a buffer of ${n} bytes, and msg null`,
        `il processo 2 chiama receive sulla porta 5 con un buffer di ${n} byte, e msg nullo`,
      ]),
    fc
      .nat()
      .map((n) => [
        `messages 1 (of 1 byte), 2 (of ${n} bytes, for port 3) arrive together`,
        `arrivano insieme i messaggi 1 (di 1 byte), 2 (di ${n} byte, per la porta 3)`,
      ]),
  );
  fc.assert(
    fc.property(fc.array(part, { minLength: 1, maxLength: 24 }), (parts) => {
      const [english, italian] = [0, 1].map((side) => parts.map((each) => each[side]).join("; "));
      expect(say(english)).toBe(italian);
    }),
    { seed: 1, numRuns: 20 },
  );
});

test("a sentence is translated whole or not at all, and a student's text stays as it is", () => {
  const say = translatorOf({ ...catalogue, "{1}": "{1}" });
  expect(say("a payload that is exactly 21 bytes")).toBe("a payload that is exactly 21 bytes");
  expect(say("the kernel panicked: my {1} $& broke")).toBe("panico del nucleo: my {1} $& broke");
  expect(say("the kernel panicked: division by zero")).toBe(
    "panico del nucleo: divisione per zero",
  );
});
