// Checks the manual against the product. docs.system.test.ts runs its examples.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { Exercise, builtInNames } from "../../tools/exercise/exercise.js";
import { OLDEST_STOCK, PINNED, SUPPORTED_SOURCES } from "../../tools/qemu/versions.js";
import { driverApiTable } from "../../tools/scaffold/driver_api_table.js";
import { filesUnder } from "../../tools/support/paths.js";
import { nucleo } from "../support/command.js";
import { scratchFile, start } from "../support/guest.js";
import { PAGES, couldBeShown, read } from "../support/manual.js";

const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(PAGES)("every link in %s leads somewhere", (page) => {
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

test("every command is in docs/commands.md, and its help ends with an example", async () => {
  const [, list] = (await nucleo(["--help"])).stdout.split("Commands:");
  const names = list.match(/(?<=^ {2})\w+/gm)!.filter((name) => !["help", "nucleo"].includes(name));
  expect(names).toContain("learn");
  for (const name of names) {
    expect(read("docs/commands.md")).toMatch(new RegExp(`^\\| \\[\`${name}\\b`, "m"));
    expect((await nucleo([name, "--help"])).stdout).toMatch(
      new RegExp(`\\nExample:\\n(.*\\n)? {2}\\S*nucleo ${name}\\b.*\\n$`),
    );
  }
});

test("no page, task or example shows a command that needs nucleo on PATH", () => {
  const others = ["examples", "exercises", "tools/scaffold/task_reference"].flatMap(filesUnder);
  const bare = /^(\$ |\/\/ {3}| {4})?nucleo (?!\S*:)\w+ .*(--|\.ts|\.$)/m;
  expect([...PAGES, ...others].filter((file) => bare.test(read(file)))).toEqual([]);
});

test("every file in tools starts with a comment", () => {
  const sources = filesUnder("tools").filter((file) => /\.(ts|py|lua|[chS])$/.test(file));
  expect(sources.filter((file) => !/^(\/[/*]|"""|--)/.test(read(file)))).toEqual([]);
});

test.each<[string[], boolean]>([
  [["one", "[log]", "two"], true],
  [["[log]", "one", "two"], true],
  [["...", "two"], true],
  [["two", "one", "[log]"], false],
  [["one", "two"], false],
  [["...", "one", "[log]"], false],
  [["one", "[log]", "two", "three"], false],
])("an example that shows %j is accepted: %s", (shown, accepted) => {
  expect(couldBeShown(shown, "one\ntwo\n", "nucleo: booting\n[log]\n")).toBe(accepted);
});

test("every primitive, exercise and check is listed", () => {
  for (const name of builtInNames()) expect(read("docs/exam.md")).toContain(`| \`${name}\``);
  for (const [name] of read("kernel/user/index.ts").matchAll(/(?<=^export function )\w+/gm))
    expect(read("docs/programs.md")).toContain(`\`${name}(`);
  for (const { name, points } of new Exercise().checks)
    expect(read("docs/exam.md")).toMatch(new RegExp(`\`${name}\` +\\| ${points} `));
});

test("every name in nucleo/marker is described, except those that only older exercises use", () => {
  const folder = "tools/marker/guest/user";
  const index = read(`${folder}/index.ts`);
  const listed = [...index.matchAll(/export \{([^}]*)\}/g)].flatMap(([, list]) =>
    list.match(/\w+/g)!,
  );
  const whole = [...index.matchAll(/export \* from "(\.\.[^"]*)"/g)].flatMap(([, file]) =>
    read(`${folder}/${file}.ts`).match(/(?<=^export (function|const) )\w+/gm)!,
  );
  const page = read("docs/checks.md");
  expect([...listed, ...whole].filter((name) => !new RegExp(`\`${name}\\b`).test(page))).toEqual(
    [],
  );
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

// After a change to the table, `npx vitest run docs.test -u` updates the page.
test("the drivers' page has the tasks' table, with every name in the driver API", async () => {
  const table = driverApiTable("en", { whole: true });
  const page = read("docs/driver.md").replace(/^\| name \|[^]*/m, () => `${table}\n`);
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
