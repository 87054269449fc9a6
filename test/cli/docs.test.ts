// The manual against the product.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { Exercise, builtInNames } from "../../tools/exercise/exercise.js";
import { OLDEST_STOCK, PINNED, SUPPORTED_SOURCES } from "../../tools/qemu/versions.js";
import { driverApiTable } from "../../tools/scaffold/driver_api_table.js";
import { nucleo } from "../support/command.js";
import { scratchFile, start } from "../support/guest.js";

const read = (file: string) => fs.readFileSync(file, "utf8");
const pages = ["README.md", ...fs.readdirSync("docs").map((name) => `docs/${name}`)].filter(
  (file) => file.endsWith(".md"),
);
const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(pages)("every link in %s leads somewhere", (page) => {
  const links = [...read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)];
  const broken = links.filter(([, file, anchor]) => {
    const target = file ? path.join(path.dirname(page), file) : page;
    return !fs.existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test.each([
  ["run", "commands"],
  ["lab", "commands"],
  ["image", "lab-vms"],
  ["exam", "exam"],
  ["grade", "exam"],
  ["learn", "learn"],
  ["bench", "benchmark"],
  ["setup", "setup"],
  ["clean", "setup"],
  ["qemu", "datasheet"],
])("every option of %s is in docs/%s.md", async (command, page) => {
  const options = (await nucleo([command, "--help"])).stdout.match(/(?<=^ {2})--[\w-]+/gm)!;
  expect(options.filter((option) => !read(`docs/${page}.md`).includes(option))).toEqual([]);
});

test("every primitive, exercise and check is listed", () => {
  for (const name of builtInNames()) expect(read("docs/exam.md")).toContain(`| \`${name}\``);
  for (const [name] of read("kernel/user/index.ts").matchAll(/(?<=^export function )\w+/gm))
    expect(read("docs/programs.md")).toContain(`\`${name}(`);
  for (const { name, points } of new Exercise().checks)
    expect(read("docs/exam.md")).toMatch(new RegExp(`\`${name}\` +\\| ${points} `));
});

test("the QEMUs that the manual names are those that are accepted", () => {
  for (const fact of [SUPPORTED_SOURCES, `${OLDEST_STOCK} or later`, PINNED.file])
    expect(read("docs/setup.md")).toContain(fact);
});

test("the README's program runs", async () => {
  const machine = await start(
    scratchFile("first.ts", /```ts\n([^]*?)```/.exec(read("README.md"))![1]),
  );
  await machine.send({ src: 7, payload: "ciao" });
  expect(await machine.exited).toMatchObject({ status: 0, output: ["from 7: ciao"] });
});

// After a change to the table, `npx vitest run docs -u` writes the page anew.
test("the drivers' page has the tasks' table, with all that the kit exports", async () => {
  const table = driverApiTable("en", { whole: true });
  const page = read("docs/driver.md").replace(/^\| here \|[^]*/m, () => `${table}\n`);
  await expect(page).toMatchFileSnapshot("../../docs/driver.md");
  const exported = [...read("kernel/io/api/index.ts").matchAll(/export \{([^}]*)\}/g)];
  const names = exported.flatMap(([, list]) => list.match(/\w+/g)!);
  expect(names.filter((name) => !new RegExp(`\\b${name}\\b`).test(table))).toEqual([]);
});

test("each of the tour's quotations is in the file that it last linked to", () => {
  const tour = read("docs/tour.md");
  const quotations = [...tour.matchAll(/^```\w+\n([^]*?)```/gm)];
  const unindented = (text: string) => text.replace(/^ +/gm, "");
  expect(quotations.length).toBeGreaterThan(5);
  for (const { 1: lines, index } of quotations) {
    const [, file] = [...tour.slice(0, index).matchAll(/\]\(\.\.\/([^)]*)\)/g)].at(-1)!;
    expect(unindented(read(file)), file).toContain(unindented(lines));
  }
});
