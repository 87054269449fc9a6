// Formats marks as a text report, as CSV and as an Excel workbook.
import type { Exercise } from "../exercise/exercise.js";
import type { Translate } from "../i18n/translate.js";
import { type Explanation, type Finding, placeOf } from "../marker/explain.js";
import type { Cause, Failure, Verdict } from "../marker/marker.js";
import type { Marks } from "./marks.js";

/** Replaces control characters, so that a student's text cannot move the terminal's cursor. */
export const printable = (text: string): string => text.replace(/(?![\n\t])\p{Cc}/gu, "?");

/** A label in English, and a text that is already translated. */
export type Detail = [label: string, text: string];

export function detailsOf(failure: Explanation & Partial<Failure>): Detail[] {
  const { sent, expected, happened, requirement, state, clues } = failure;
  return [
    ["sent", sent],
    ["expected", expected],
    ["happened", happened],
    ...(requirement ? [[`task ${requirement.number}`, requirement.text] as Detail] : []),
    ...state.map((line): Detail => ["state", line]),
    ...clues.map((clue): Detail => ["log", clue.replace(/^\[\w+\] +/, "")]),
  ];
}

export const findingDetails = (label: string, finding: Finding): Detail[] => [
  [label, finding.text],
  ...(finding.line ? [["line", placeOf(finding)] as Detail] : []),
];

export function causeDetails(cause: Cause, index: number, say: Translate): Detail[] {
  const { requirement, points, check, blocked, also } = cause;
  const others =
    blocked.length === 1 ? "1 check that it blocks" : `${blocked.length} checks that it blocks`;
  const where = blocked.length > 0 ? `${check} and ${others}` : check;
  return [
    ...findingDetails(`cause ${index + 1}`, cause),
    ...also.flatMap((finding) => findingDetails("also", finding)),
    [
      "cost",
      say(
        `${points} ${points === 1 ? "point" : "points"} under task ${requirement.number}, in ${where}`,
      ),
    ],
  ];
}

/** If another check's cause has blocked this check, a phrase that says so. */
export function blockedBy(
  { name }: Verdict,
  { causes = [] }: Marks,
  say: Translate,
): string | undefined {
  const index = causes.findIndex(({ blocked }) => blocked.includes(name));
  return index < 0 ? undefined : say(`blocked by cause ${index + 1}`);
}

/** Formats details as aligned lines. */
export const labelled = (details: Detail[], say: Translate, indent = 11): string[] =>
  details.map(([label, text]) => `${" ".repeat(indent)}${`${say(label)}:`.padEnd(10)} ${text}`);

function describe(verdict: Verdict, marks: Marks, say: Translate): string[] {
  const { name, points, maxPoints, failure } = verdict;
  const score = `${points}/${maxPoints}  ${name}`;
  if (!failure) return [`pass  ${score}`];
  const blocked = blockedBy(verdict, marks, say);
  const trace: Detail[] = failure.trace ? [["trace", failure.trace]] : [];
  if (blocked) return [`----  ${score}: ${blocked}`, ...labelled(trace, say)];
  return [`FAIL  ${score}`, ...labelled([...detailsOf(failure), ...trace], say)];
}

export function report(marks: Marks, say: Translate): string {
  const { folder, score, maxScore, error, checks, causes = [], note } = marks;
  const notes = note ? [`${say("note")}: ${note}`] : [];
  if (score === null)
    return printable([...notes, `${folder}: ${say("not marked")}: ${error}`].join("\n"));
  const lines =
    error === undefined
      ? [
          ...causes.flatMap((cause, index) => [
            ...labelled(causeDetails(cause, index, say), say, 0),
            "",
          ]),
          ...checks.flatMap((verdict) => describe(verdict, marks, say)),
        ]
      : [`FAIL  ${say("every check, as the driver does not build")}:`, error];
  return printable([...lines, ...notes, `${folder}: ${score}/${maxScore}`].join("\n"));
}

/**
 * A spreadsheet would evaluate a cell that starts like a formula, so such a cell gets a leading
 * apostrophe.
 */
function cell(value: string | number): string {
  const text = printable(String(value)).replace(/^\s*[=+\-@]/, "'$&");
  return /[",;\n\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The cells of the columns `cause` and `blocked`. Several causes are numbered. */
function causeCells({ causes = [] }: Marks): string[] {
  const cells = (textOf: (cause: Cause) => string): string =>
    causes
      .flatMap((cause, index) =>
        textOf(cause) ? `${causes.length > 1 ? `(${index + 1}) ` : ""}${textOf(cause)}` : [],
      )
      .join(" ");
  return [
    cells(({ check, text, line }) => `${check}: ${text}${line ? ` (ce.ts:${line})` : ""}`),
    cells(({ blocked }) => blocked.join(" ")),
  ];
}

/** The header, and a row for each submission. An empty cell is "". */
function table(all: Marks[], { checks: columns }: Exercise): (string | number)[][] {
  const extras = [
    ...(all.some(({ name, id }) => name ?? id) ? (["name", "id"] as const) : []),
    ...(all.some(({ note }) => note) ? (["note"] as const) : []),
  ];
  const isAnyBlocked = all.some(({ causes }) => causes?.some(({ blocked }) => blocked.length > 0));
  const header = [
    "folder",
    "score",
    "max",
    ...columns.map(({ name }) => name),
    "error",
    ...extras,
    ...(isAnyBlocked ? ["cause", "blocked"] : []),
  ];
  const rows = all.map((marks) => [
    marks.folder,
    marks.score ?? "",
    marks.maxScore,
    ...columns.map((_, index) => marks.checks[index]?.points ?? ""),
    marks.error?.split("\n")[0] ?? "",
    ...extras.map((extra) => marks[extra] ?? ""),
    ...(isAnyBlocked ? causeCells(marks) : []),
  ]);
  return [header, ...rows];
}

export const csv = (all: Marks[], exercise: Exercise): string =>
  table(all, exercise)
    .map((row) => `${row.map(cell).join(",")}\r\n`)
    .join("");

/** The maximum number of characters in an Excel cell. */
const MAX_CELL = 32_767;

/** A workbook's cells have types, so text that looks like a formula or a number stays text. */
export async function workbook(all: Marks[], exercise: Exercise): Promise<Buffer> {
  const { default: write } = await import("write-excel-file/node");
  const rows = table(all, exercise).map((row) =>
    row.map((value) =>
      typeof value === "number" ? value : printable(value).slice(0, MAX_CELL) || null,
    ),
  );
  return write(rows, { sheet: "marks", stickyRowsCount: 1 }).toBuffer();
}
