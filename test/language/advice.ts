// Checks the compiler's advice, line by line.
import { expect } from "vitest";
import { build } from "../../tools/harness/index.js";
import { scratchFile } from "../support/guest.js";

/**
 * Each line that has advice must get exactly one error, with that advice. The other lines must get
 * none.
 */
export async function expectAdvice(lines: [code: string, advice?: string][], asDriver = false) {
  const file = scratchFile("habits.ts", lines.map(([code]) => code).join("\n"));
  const attempt = asDriver ? build("examples/hello.ts", { driver: file }) : build(file);
  const { message } = (await attempt.then(
    () => new Error("it compiled"),
    (error) => error,
  )) as Error;
  expect(message).not.toMatch(/~lib|node_modules|^ +at /m);
  const errors = [...message.matchAll(/^.*habits.ts:(\d+)(?::\d+)?: error: (.*)/gm)];
  expect(
    errors.map(([, line, text]) => [Number(line), text]),
    message,
  ).toEqual(
    lines.flatMap(([, advice], index) =>
      advice ? [[index + 1, expect.stringContaining(advice)]] : [],
    ),
  );
}

export const SYNTAX: [string, string?][] = [
  ["async function later(): void {}", "no async or await"],
  ["function either(x: i32 | string): void {}", "the only union is"],
  ["function maybe(x: i32 | null): void {}", "cannot be null"],
  ["function shape(x: { a: i32 }): void {}", "declare a class"],
  ["function twice(x: i32) { return 2 * x; }", "must say its type"],
  ["function untyped(x): void {}", "a parameter must have a type"],
  ["class Secret { #count: i32 = 0; }", "write `private count"],
  ["@inline function fine(x: i32) {}"],
  ["export function main() {"],
  ["  const [a, b] = [1, 2];", "no destructuring"],
  ["  const { length } = 'text';", "no destructuring"],
  ["  const c = [...[1]];", "no spread"],
  ["  const d = 'text'?.length;", "no `?.`"],
  ["  for (const key in c) {}", "no for...in"],
  ["  outer: while (c) break outer;", "no labels"],
  ["  c ||= d;", "no `||=`"],
  ["  try { main(); } catch (error) {}", "no try/catch"],
  ["}"],
];
