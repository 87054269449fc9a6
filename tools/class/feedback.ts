// Generates the HTML feedback pages: one for each student, and a summary of the class. They have no
// scripts or external resources.
import path from "node:path";
import type { Exercise } from "../exercise/exercise.js";
import type { Verdict } from "../marker/marker.js";
import { Markup, type Part, markup } from "../support/markup.js";
import type { Skipped } from "./entries.js";
import type { Marks } from "./marks.js";
import { detailsOf } from "./reports.js";

export const CLASS_PAGE = "index.html";

const withCode = (text: string): Part =>
  text
    .split(/`([^`]*)`/)
    .map((piece, index) => (index % 2 ? markup`<code>${piece}</code>` : piece));

const STYLE = new Markup(`
body { font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: 0.35rem 0.6rem; border-bottom: 1px solid #8884; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.1rem 1rem; margin: 0.3rem 0; }
dt { opacity: 0.7; } dd { margin: 0; overflow-wrap: anywhere; }
pre { overflow-x: auto; } progress { width: 8rem; } .points { white-space: nowrap; }
.pass { color: #1a7f37; } .fail { color: #cf222e; }
`);

const page = (title: string, body: Markup): string =>
  markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<title>${title}</title>
<style>${STYLE}</style>
<h1>${title}</h1>
${body}
</html>
`.text;

const whoIs = ({ name, id, folder }: Marks): string =>
  name ? `${name}${id ? ` (${id})` : ""}` : path.basename(path.resolve(folder));
const scoreOf = ({ score, maxScore }: Marks): string =>
  score === null ? "not marked" : `${score}/${maxScore}`;

/** A file name that is valid on any system and unique within the class. */
export const pageName = (marks: Marks, index: number): string =>
  `${index + 1}-${whoIs(marks)
    .replace(/[^\p{L}\p{N}]+/gu, "-")
    .replace(/^-|-$/g, "")
    .slice(0, 50)}.html`;

function verdictRow({ name, passed, points, maxPoints, failure }: Verdict): Markup {
  const details =
    failure &&
    detailsOf(failure).map(([label, text]) => markup`<dt>${label}</dt><dd>${withCode(text)}</dd>`);
  return markup`<tr><td class="points ${passed ? "pass" : "fail"}">${passed ? "pass" : "FAIL"} ${points}/${maxPoints}</td><td><b>${name}</b>${details && markup`<dl>${details}</dl>`}</td></tr>\n`;
}

/** The page leaves out `marks.note`, which is only for the teacher. */
export function studentPage(marks: Marks, exercise: Exercise): string {
  const why = marks.score === null ? "It could not be marked:" : "The driver does not build:";
  const body =
    marks.error === undefined
      ? markup`<table>\n${marks.checks.map(verdictRow)}</table>`
      : markup`<p>${why}</p><pre>${marks.error}</pre>`;
  return page(`${whoIs(marks)}: ${scoreOf(marks)}`, markup`<p>${exercise.title}</p>\n${body}`);
}

/** `all` has `undefined` for each student who has not been marked yet. */
export function classPage(
  all: (Marks | undefined)[],
  exercise: Exercise,
  skipped: Skipped[],
): string {
  const ran = all.filter((marks): marks is Marks => !!marks && marks.error === undefined);
  const checks = exercise.checks
    .map((check, index) => ({
      ...check,
      failures: ran.filter((marks) => !marks.checks[index]?.passed).length,
    }))
    .sort((a, b) => b.failures - a.failures)
    .map(
      ({ name, failures, requirement }) =>
        markup`<tr><td class="points">${name}</td><td class="points"><progress value="${failures}" max="${ran.length || 1}"></progress> ${failures} of ${ran.length}</td><td>${requirement.number}. ${withCode(requirement.text)}</td></tr>\n`,
    );
  const students = all.map(
    (marks, index) =>
      marks &&
      markup`<tr><td><a href="${encodeURIComponent(pageName(marks, index))}">${whoIs(marks)}</a></td><td class="points">${scoreOf(marks)}</td><td>${marks.error?.split("\n")[0] ?? marks.note}</td></tr>\n`,
  );
  return page(
    exercise.title,
    markup`<h2>The checks that fail most</h2>
<p>Among the ${ran.length} answers that build.</p>
<table>\n<tr><th>check</th><th>failed by</th><th>requirement</th></tr>\n${checks}</table>
<h2>Students</h2>
<table>\n<tr><th>student</th><th>score</th><th>note</th></tr>\n${students}</table>${skipped.length === 0 ? "" : markup`\n<h2>Skipped</h2>\n<table>\n${skipped.map(({ label, reason }) => markup`<tr><td>${label}</td><td>${reason}</td></tr>\n`)}</table>`}`,
  );
}
