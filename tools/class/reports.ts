// Formats marks as a text report, as CSV and as an Excel workbook.
import type { Exercise } from "../exercise/exercise.js";
import type { Failure } from "../marker/causes.js";
import type { Explanation } from "../marker/explain.js";
import type { Verdict } from "../marker/marker.js";
import type { Marks } from "./marks.js";

/** Replaces control characters, so that a student's text cannot move the terminal's cursor. */
export const printable = (text: string): string => text.replace(/(?![\n\t])\p{Cc}/gu, "?");

/**
 * The details of a failure, as pairs of a label and a text. A cause shared with an earlier check is
 * not repeated.
 */
export function detailsOf(failure: Explanation & Partial<Failure>): [string, string][] {
  const { sent, expected, happened, requirement, state, clues, sameAs } = failure;
  if (sameAs)
    return [
      ["sent", sent],
      ["cause", `the same as in ${sameAs}`],
    ];
  return [
    ["sent", sent],
    ["expected", expected],
    ["happened", happened],
    ...(requirement ? [[`task ${requirement.number}`, requirement.text] as [string, string]] : []),
    ...state.map((line): [string, string] => ["state", line]),
    ...clues.map((clue): [string, string] => ["log", clue.replace(/^\[\w+\] +/, "")]),
  ];
}

function describe({ name, passed, points, maxPoints, failure }: Verdict): string[] {
  const heading = `${passed ? "pass" : "FAIL"}  ${points}/${maxPoints}  ${name}`;
  if (!failure) return [heading];
  const details = [...detailsOf(failure), ...(failure.trace ? [["trace", failure.trace]] : [])];
  return [heading, ...labelled(details)];
}

/** Formats details as indented lines. */
export const labelled = (details: string[][]): string[] =>
  details.map(([label, text]) => `           ${`${label}:`.padEnd(11)}${text}`);

export function report({ folder, score, maxScore, error, checks, note }: Marks): string {
  if (score === null) return printable(`${folder}: not marked: ${error}`);
  const lines =
    error === undefined
      ? checks.flatMap(describe)
      : ["FAIL  every check, as the driver does not build:", error];
  return printable(
    [...lines, ...(note ? [`note: ${note}`] : []), `${folder}: ${score}/${maxScore}`].join("\n"),
  );
}

/**
 * A spreadsheet would evaluate a cell that starts like a formula, so such a cell gets a leading
 * apostrophe.
 */
function cell(value: string | number): string {
  const text = printable(String(value)).replace(/^\s*[=+\-@]/, "'$&");
  return /[",;\n\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The header, and a row for each submission. An empty cell is "". */
function table(all: Marks[], { checks: columns }: Exercise): (string | number)[][] {
  const extras = [
    ...(all.some(({ name, id }) => name ?? id) ? (["name", "id"] as const) : []),
    ...(all.some(({ note }) => note) ? (["note"] as const) : []),
  ];
  const header = ["folder", "score", "max", ...columns.map(({ name }) => name), "error", ...extras];
  const rows = all.map((marks) => [
    marks.folder,
    marks.score ?? "",
    marks.maxScore,
    ...columns.map((_, index) => marks.checks[index]?.points ?? ""),
    marks.error?.split("\n")[0] ?? "",
    ...extras.map((extra) => marks[extra] ?? ""),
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
