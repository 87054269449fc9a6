// Generated classes, in any mix of layouts: each student gets one row, and all else is listed as skipped.
import path from "node:path";
import { expect, test } from "vitest";
import { findSubmissions } from "../../tools/class/submissions.js";
import { range } from "../support/guest.js";
import { Random, SEEDS } from "../support/random.js";
import { type Files, folderOf, tar, zip } from "./packing.js";

const STRAYS = ["grades.csv", ".DS_Store", "__MACOSX/._x", "README.md", "Thumbs.db"];
const within = (prefix: string, files: Files) =>
  Object.fromEntries(Object.entries(files).map(([name, data]) => [prefix + name, data]));

/** What one student hands in, and whether the answer can be had from it. */
async function work(random: Random, source: string): Promise<[Files, boolean]> {
  const answer = { [random.pick(["ce.ts", "CE.ts", "ce (1).ts", "driver.ts"])]: source };
  const packed = within(random.pick(["", "exam/"]), answer);
  return random.either<Promise<[Files, boolean]>>(
    async () => [answer, true],
    async () => [{ ...answer, "notes.pdf": "%PDF" }, true],
    async () => [{ "answer.zip": await zip(packed) }, true],
    async () => [{ "answer.tar.gz": await tar(packed) }, true],
    async () => [{ [random.pick(["scan.pdf", "photo.jpg", "answer.docx"])]: "?" }, false],
    async () => [{ [random.pick(["answer.rar", "answer.7z", "answer.zip"])]: "?" }, false],
  );
}

function laidOut(random: Random, name: string, id: number, files: Files): Files {
  const [[first, data], second] = Object.entries(files);
  return random.either(
    () => within(`${name} X_${id}_assignsubmission_file_/`, files),
    () => within(`${name} X_${id}_assignsubmission_file_`, files),
    () => within(`${name}_${random.pick(["", "LATE_"])}${id}_555${id}_`, files),
    () => within(`${name}/`, files),
    () => within(`${id}_${name}/`, { ...files, ".git/HEAD": "" }),
    () => (second ? within(`${name}/src/`, files) : { [name + first.replace(/^[^.]*/, "")]: data }),
  );
}

test.each(SEEDS)("seed %d", async (seed) => {
  for (const round of range(25)) {
    const random = new Random(1000 * seed + round);
    const strays = STRAYS.filter(() => random.below(3) === 0);
    let files: Files = Object.fromEntries(strays.map((name) => [name, "?"]));
    const students: { name: string; source?: string }[] = [];
    // With fewer than two answers and no numbers, nothing tells a class from one student's folder.
    while (students.filter(({ source }) => source).length < 2 || random.below(3) === 0) {
      const name = `student${"abcdefghijklmnopqrstuvwxyz"[students.length]}`;
      const source = `import {} from "nucleo/driver" // ${name}`;
      const [own, isReadable] = await work(random, source);
      Object.assign(files, laidOut(random, name, 10_000 + students.length, own));
      students.push({ name, source: isReadable ? source : undefined });
    }
    const story = `round ${round}: ${Object.keys(files).join(", ")}`;
    files = within(random.pick(["", "course/"]), files);
    const [name, whole] = await random.either<Promise<[string, Files]>>(
      async () => ["class", within("class/", files)],
      async () => ["class.zip", { "class.zip": await zip(files) }],
      async () => ["class.tgz", { "class.tgz": await tar(files) }],
    );

    const root = folderOf(whole);
    const rows = await findSubmissions([path.join(root, name)]);
    const found = rows.map(({ folder, candidates }) => ({
      name: /student[a-z]/.exec(path.relative(root, folder))?.[0],
      source: candidates[0]?.source,
    }));
    expect(
      found.sort((a, b) => a.name!.localeCompare(b.name!)),
      story,
    ).toEqual(students);
    expect(rows.skipped.map(({ label }) => path.basename(label)).sort(), story).toEqual(
      strays.map((stray) => stray.split("/")[0]).sort(),
    );
  }
});
