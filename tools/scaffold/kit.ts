// What "nucleo/driver" has, as a table: for the tasks, and for docs/driver.md.
import fs from "node:fs";
import { inPackage } from "../support/paths.js";

interface Row {
  names: string;
  /** What the Pisa course's kernel calls them. */
  course?: string;
  en: string;
  /** The tasks leave out a row that has none: no answer needs it. */
  it?: string;
}

const HEADINGS = {
  en: ["here", "in the course", "what it is"],
  it: ["qui", "nel corso", "che cos'è"],
};

export function kitTable(language: "en" | "it", { whole = false } = {}): string {
  const rows = JSON.parse(
    fs.readFileSync(inPackage("tools/scaffold/kit/names.json"), "utf8"),
  ) as Row[];
  const cells = rows
    .filter(({ it }) => whole || it)
    .map((row) => [row.names, row.course ?? "", row[language] ?? ""]);
  return [HEADINGS[language], ["---", "---", "---"], ...cells]
    .map((row) => `| ${row.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
}
