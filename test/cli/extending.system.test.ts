// Follows the manual's instructions for extending the kernel, in a copy of the package.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { launch } from "../support/command.js";
import { scratch } from "../support/guest.js";

function copyOfPackage() {
  const cwd = scratch();
  for (const name of ["package.json", "asconfig.json", "bin", "boot", "kernel", "qemu", "tools"])
    fs.cpSync(name, path.join(cwd, name), { recursive: true });
  fs.symlinkSync(path.resolve("node_modules"), path.join(cwd, "node_modules"));
  return cwd;
}

test("a primitive is one function and its declaration, and a mismatch is explained", async () => {
  const cwd = copyOfPackage();
  const add = (file: string, code: string) => fs.appendFileSync(path.join(cwd, file), code);
  const run = (names: string, value: string) => {
    const program = `import { ${names} } from "nucleo";
      export function main(): void { console.log(\`${value}\`); }`;
    fs.writeFileSync(path.join(cwd, "main.ts"), program);
    return launch(process.execPath, ["bin/nucleo.js", "run", "main.ts"], { cwd });
  };

  const section = fs
    .readFileSync("docs/architecture.md", "utf8")
    .split("## Add a primitive")[1]
    .split("\n## ")[0];
  const steps = [...section.matchAll(/`(kernel\/\S+\.ts)`:\n\n```ts\n([^]*?)```/g)];
  expect(steps).toHaveLength(2);
  for (const [, file, code] of steps) add(file, code);
  const five = "function digits(a: u32, b: u32, c: u64, d: u32, e: u64): u64";
  add(
    "kernel/io/index.ts",
    `/** @primitive */\nexport ${five} { return (((e * 10 + d) * 10 + c) * 10 + b) * 10 + a; }`,
  );
  add("kernel/user/index.ts", `export declare ${five};\nexport declare function forgotten(): i32;`);
  add("kernel/user/index.ts", "export declare function growMemory(pages: u64): bool;");

  expect(
    await run("digits, priority", "${priority()} ${digits(1, 2, 3, 4, 1 << 32)}"),
  ).toMatchObject({
    stdout: `1023 ${2 ** 32}4321\n`,
  });
  expect((await run("forgotten", "${forgotten()}")).stderr).toContain(
    "`forgotten` is declared as a primitive, but no function of the kernel",
  );
  expect((await run("growMemory", "${growMemory(1)}")).stderr).toContain(
    "declared as (u64): u32, but the kernel's is (u32): u32",
  );
});

test("the build takes its options from asconfig.json, and refuses those that cannot work", async () => {
  const cwd = copyOfPackage();
  const file = path.join(cwd, "asconfig.json");
  const shipped = JSON.parse(fs.readFileSync(file, "utf8"));
  fs.writeFileSync(path.join(cwd, "main.ts"), "export function main() { console.log(ANSWER); }");
  const runWith = (options: object) => {
    const targets = { ...shipped.targets, user: { ...shipped.targets.user, ...options } };
    fs.writeFileSync(file, JSON.stringify({ ...shipped, targets }));
    return launch(process.execPath, ["bin/nucleo.js", "run", "main.ts"], { cwd });
  };
  expect((await runWith({ use: [...shipped.targets.user.use, "ANSWER=42"] })).stdout).toBe("42\n");
  expect((await runWith({ memoryBase: 8 })).stderr).toContain("to agree with kernel/abi/layout.ts");
  expect((await runWith({ converge: true })).stderr).toContain("and not converge");
});
