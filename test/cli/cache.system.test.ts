// The cache's size limit, and `nucleo clean`.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { copyQemu } from "../support/cache.js";
import { HELLO, nucleo, watch } from "../support/command.js";
import { range, scratch } from "../support/guest.js";

const MIB = 2 ** 20;

async function cacheWithQemu() {
  const cache = scratch();
  await copyQemu(cache);
  return { cache, list: (kind: string) => fs.readdirSync(path.join(cache, kind)).sort() };
}

/** Creates an entry in the format of the first release, last used this many days ago. */
function addEntry(cache: string, days: number, bytes: number, kind = "kernels") {
  const folder = path.join(cache, kind, String(days).repeat(20));
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, "kernel.o"), Buffer.alloc(bytes));
  const used = new Date(Date.now() - days * 86_400_000);
  fs.utimesSync(folder, used, used);
  return path.basename(folder);
}

test("the oldest entries go at the limit, and clean frees all but what is in use and QEMU", async () => {
  const { cache, list } = await cacheWithQemu();
  const old = range(4).map((index) => addEntry(cache, index + 1, 30 * MIB));
  fs.writeFileSync(path.join(cache, "kernels", "notes.txt"), "not ours");
  const env = { NUCLEO_CACHE: cache, NUCLEO_CACHE_MIB: "85" };
  const running = nucleo(["run", HELLO], { env });
  await watch(running.stdout)("waiting");
  expect(old.map((name) => list("kernels").includes(name))).toEqual([true, true, false, false]);

  expect(await nucleo(["clean"], { env })).toMatchObject({
    exitCode: 0,
    stdout: expect.stringMatching(/^freed 6\d\.\d MiB in .*\nkept QEMU, \d+\.\d MiB/),
  });
  expect([list("kernels").length, list("images").length]).toEqual([2, 1]);

  // A lock ends with its process, even if that is killed.
  running.kill("SIGKILL");
  await running;
  await nucleo(["clean"], { env });
  expect([list("kernels"), list("images"), list("qemu").length]).toEqual([["notes.txt"], [], 1]);
  await nucleo(["clean", "--all"], { env });
  expect(list("qemu")).toEqual([]);
});

test("clean keeps only the latest tree of QEMU's build, and --all none", async () => {
  const cache = scratch();
  const [, latest] = [3, 1, 2].map((days) => addEntry(cache, days, MIB, "qemu-trees"));
  const clean = async (...args: string[]) => [
    (await nucleo(["clean", ...args], { env: { NUCLEO_CACHE: cache } })).stdout.split(" in ")[0],
    fs.readdirSync(path.join(cache, "qemu-trees")),
  ];
  expect(await clean()).toEqual(["freed 2.0 MiB", [latest]]);
  expect(await clean("--all")).toEqual(["freed 1.0 MiB", []]);
});

test("a limit that is no number is refused", async () => {
  expect(await nucleo(["doctor"], { env: { NUCLEO_CACHE_MIB: "1G" } })).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining('NUCLEO_CACHE_MIB must be a whole number of MiB, not "1G"'),
  });
});
