// `npm run check` runs dependency-cruiser on the real tree. This test shows that its rules catch
// violations.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { launch } from "../support/command.js";
import { scratch } from "../support/guest.js";

test("a cycle, an import from above and one across modules are each refused", async () => {
  const cwd = scratch();
  for (const name of [".dependency-cruiser.js", "package.json", "bin", "kernel", "tools"])
    fs.cpSync(name, path.join(cwd, name), { recursive: true });
  fs.symlinkSync(path.resolve("node_modules"), path.join(cwd, "node_modules"));
  const imports = {
    "kernel/system/process/process.ts": "./queue",
    "kernel/system/memory/frames.ts": "../diagnosis/line_table",
    "kernel/io/console/keyboard.ts": "../net/link",
    "kernel/user/index.ts": "../io/api/bus",
    "tools/support/bytes.ts": "../net/frames.js",
  };
  for (const [file, from] of Object.entries(imports))
    fs.appendFileSync(path.join(cwd, file), `import "${from}";\n`);
  const { exitCode, stdout } = await launch("node_modules/.bin/depcruise", ["kernel", "tools"], {
    cwd,
  });
  expect(exitCode).not.toBe(0);
  expect(stdout).toMatch(/no cycles: kernel\/system\/process\/(process|queue).ts/);
  for (const file of Object.keys(imports).slice(1))
    expect(stdout).toMatch(new RegExp(`(from below|only abi): ${file}`));
});

test("boot/ stays under 800 lines", () => {
  const text = fs.readdirSync("boot").map((name) => fs.readFileSync(`boot/${name}`, "utf8"));
  expect(text.join("").split("\n").length).toBeLessThan(800);
});
