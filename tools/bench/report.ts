// Formats the benchmark's results as a table and as an SVG chart.
import type { ContenderName } from "./contenders.js";
import type { Figure, Row } from "./measure.js";

const COLUMNS: { name: ContenderName; label: string; colour: string }[] = [
  { name: "limit", label: "bare loop", colour: "#8a8f98" },
  { name: "nucleo", label: "nucleo", colour: "#1f6feb" },
  { name: "linux", label: "Linux", colour: "#c9781a" },
];

const whole = (value: number): string => Math.round(value).toLocaleString("en-US");

function cell(figure: Figure | undefined): string {
  if (!figure) return "";
  return figure.min === figure.max
    ? whole(figure.median)
    : `${whole(figure.median)} (${whole(figure.min)}–${whole(figure.max)})`;
}

/**
 * A Markdown table that also reads well in a terminal. Each cell has the median, then the minimum
 * and maximum.
 */
export function table(rows: Row[]): string {
  const header = ["", "unit", ...COLUMNS.map(({ label }) => label)];
  const body = rows.map(({ title, unit, figures }) => [
    title,
    unit,
    ...COLUMNS.map(({ name }) => cell(figures[name])),
  ]);
  const widths = header.map((_, index) =>
    Math.max(...[header, ...body].map((cells) => cells[index]?.length ?? 0)),
  );
  const line = (cells: string[]): string =>
    `| ${cells.map((text, index) => text.padEnd(widths[index] ?? 0)).join(" | ")} |`;
  return [header, widths.map((width) => "-".repeat(width)), ...body].map(line).join("\n");
}

/** One bar chart for each `receive` measurement. Each starts at zero and has its own scale. */
export function chart(rows: Row[]): string {
  const [panelWidth, panelHeight, labelWidth, barWidth] = [400, 120, 80, 240];
  const panels = ["receive64", "receive4084", "time64", "time4084"].flatMap((id, index) => {
    const row = rows.find((candidate) => candidate.id === id);
    if (!row) return [];
    const longest = Math.max(...Object.values(row.figures).map(({ median }) => median));
    const bars = COLUMNS.flatMap(({ name, label, colour }, rank) => {
      const value = row.figures[name]?.median;
      if (value === undefined) return [];
      const [y, length] = [32 + 26 * rank, Math.round((barWidth * value) / longest)];
      return [
        `<text y="${y + 14}">${label}</text>`,
        `<rect x="${labelWidth}" y="${y}" width="${length}" height="19" fill="${colour}"/>`,
        `<text x="${labelWidth + length + 6}" y="${y + 14}">${whole(value)}</text>`,
      ];
    });
    const [x, y] = [16 + (index % 2) * panelWidth, 8 + Math.floor(index / 2) * panelHeight];
    const unit = row.unit === "ns" ? "emulated ns" : row.unit;
    return [
      `<g transform="translate(${x} ${y})">`,
      `<text y="20" font-weight="bold">${row.title} (${unit})</text>`,
      ...bars,
      "</g>",
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${2 * panelWidth + 16}" height="${2 * panelHeight + 16}" font-family="sans-serif" font-size="13" fill="#1f2328">`,
    "<title>The cost of receiving one message; shorter is better</title>",
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...panels,
    "</svg>\n",
  ].join("\n");
}
