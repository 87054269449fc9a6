// Unusual hosts: other package managers, special characters in paths, no network, and broken output
// streams.
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { build } from "../../tools/harness/index.js";
import { networkProblem, ownRepositories } from "../../tools/support/apt.js";
import { ovmf } from "../../tools/support/host.js";
import { which } from "../../tools/support/paths.js";
import { cacheWithoutQemu, copyEntry, copyQemu } from "../support/cache.js";
import { HELLO, NUCLEO, fakeCommand, launch, nucleo, watch } from "../support/command.js";
import { scratch, scratchFile } from "../support/guest.js";

const MESSAGES = ["--messages", path.resolve("examples/hello.jsonl")];

test.each([
  ["apt-get", /apt-get install .* libglib2.0-dev .*libfdt-dev/, "grub-common grub-pc-bin|xorriso"],
  ["dnf", /dnf install -y .* glib2-devel .*libfdt-devel/, "dnf install -y grub2-tools-extra"],
  ["pacman", /pacman -S --needed .* glib2 .*dtc/, "pacman -S --needed grub libisoburn"],
  ["brew", /^ +brew install .* glib .*dtc/m, "# and install grub-mkrescue"],
])("doctor prints the line for %s", async (manager, forQemu, forImages) => {
  const env = { PATH: fakeCommand(manager), NUCLEO_CACHE: cacheWithoutQemu() };
  const { exitCode, stdout } = await nucleo(["doctor"], { env });
  expect([exitCode, stdout]).toEqual([1, expect.stringMatching(forQemu)]);
  expect(stdout).toMatch(new RegExp(forImages));
});

test.each([
  ["Debian", "VERSION_CODENAME=trixie", ["trixie main"]],
  ["Ubuntu", "VERSION_CODENAME=noble\nUBUNTU_CODENAME=noble", ["noble main", "noble universe"]],
  ["Mint", "VERSION_CODENAME=wilma\nUBUNTU_CODENAME=noble", ["noble main", "noble universe"]],
  ["Mint on Debian", "VERSION_CODENAME=gigi\nDEBIAN_CODENAME=trixie", ["trixie main"]],
  ["Kali", 'VERSION_CODENAME="kali-rolling"', ["kali-rolling main"]],
  ["a Debian that follows stable", "VERSION_CODENAME=forky", ["stable main"]],
])("the repositories of %s are found", (_, osRelease, expected) => {
  const suites = ["trixie", "trixie-updates", "noble", "wilma", "gigi", "kali-rolling", "stable"];
  const targets = [...suites.map((suite) => `${suite} main`), "noble universe", "noble multiverse"];
  const withUri = (line: string) => `file:/mirror ${line}`;
  expect(ownRepositories(osRelease, targets.map(withUri).join("\n"))).toEqual(
    expected.map(withUri),
  );
});

test("only network errors are reported as network errors", () => {
  expect(networkProblem("Err:1 x\n  Temporary failure resolving 'mirror'")).toMatch(
    /^Temporary failure resolving 'mirror'\nCheck the network/,
  );
  expect(networkProblem("E: Unable to locate package qemu")).toBeUndefined();
});

test.each([
  ["OVMF_CODE.fd", "OVMF_VARS.fd"],
  ["OVMF_CODE_4M.fd", "OVMF_VARS_4M.fd"],
  ["OVMF_CODE.4m.fd", "OVMF_VARS.4m.fd"],
])("UEFI firmware is found as %s", (code, vars) => {
  const folder = scratch();
  for (const name of ["OVMF_CODE_4M.secboot.fd", "OVMF_VARS.fd", code, vars])
    fs.writeFileSync(path.join(folder, name), "");
  expect(ovmf([scratch(), folder])).toEqual({
    code: path.join(folder, code),
    vars: path.join(folder, vars),
  });
});

test("a host's QEMU that is too old for the harness is refused by its version", async () => {
  const folder = fakeCommand("qemu-system-x86_64", "echo QEMU emulator version 4.2.1");
  const env = { PATH: `${folder}:${process.env.PATH}` };
  expect(await nucleo(["run", HELLO, "--nic", "e1000"], { env })).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("QEMU is 4.2.1, and any card but ce needs 5.0 or later"),
  });
});

test("every command works with long and odd names for the cache, TMPDIR and the project", async () => {
  const odd = `a b,c:d 'e" $(f) #%è address=x deadline=1 ${"long".repeat(40)}`;
  const cwd = path.join(scratch(), odd);
  const [cache, temporary] = ["back\\slash", "tmp"].map((name) => path.join(cwd, name));
  await copyQemu(cache);
  // The debug kernel is compiled in the odd cache. The other two would take the same steps again.
  for (const trace of [false, true])
    copyEntry(path.dirname((await build(HELLO, { trace })).layout), cache);
  fs.mkdirSync(temporary);
  fs.copyFileSync(HELLO, path.join(cwd, "hello.ts"));
  fs.writeFileSync(path.join(cwd, "script"), "break main\ncontinue\nring\n");
  const options = { cwd, env: { NUCLEO_CACHE: cache, TMPDIR: temporary, DISPLAY: "" } };
  const succeeds = async (...args: string[]) => {
    const { exitCode, stdout, stderr } = await nucleo(args, options);
    expect(exitCode, stderr).toBe(0);
    return stdout;
  };
  expect(await succeeds("run", "hello.ts", ...MESSAGES, "--trace", "t.html")).toContain("bye");
  expect(await succeeds("debug", "hello.ts", "--script", "script")).toContain("HEAD=0 TAIL=7");
  await succeeds("image", "hello.ts", "-o", "lab.ova");
  await succeeds("init", "project");

  const shown = nucleo(["run", "hello.ts", "--display"], options);
  const [line] = await Promise.all([watch(shown.stderr)("by VNC"), watch(shown.stdout)("waiting")]);
  const viewer = net.connect(line.split(" at ")[1]);
  expect(String((await once(viewer, "data"))[0])).toMatch(/^RFB/);
  viewer.destroy();
});

test("through npm, a relative NUCLEO_CACHE is relative to the user's folder", async () => {
  const cwd = scratch();
  const args = ["--prefix", process.cwd(), "run", "-s", "nucleo", "--", "clean"];
  await launch("npm", args, { cwd, env: { NUCLEO_CACHE: "cache" } });
  expect(fs.readdirSync(path.join(cwd, "cache"))).toContain("tools");
});

describe("a broken stream", () => {
  const CHATTY = `import { delay } from "nucleo";
    export function main(): void { for (let i = 0; i < 5; i++) { delay(2); console.log("hi"); } assert(false); }`;

  /**
   * Runs a command with a redirection. File descriptor 3 is a pipe whose reader has already exited.
   */
  async function runWith(redirection: string, args: string[]) {
    const cwd = scratch();
    const line = `exec 3> >(true); wait $!; "$@" ${redirection}`;
    const result = await launch("bash", ["-c", line, "-", which("node")!, NUCLEO, ...args], {
      cwd,
    });
    return {
      ...result,
      files: fs.readdirSync(cwd).filter((name) => fs.statSync(`${cwd}/${name}`).size),
    };
  }
  const FILES = ["--trace", "ring.html", "--pcap", "wire.pcap"];

  test.each([
    ["2>&3", 141, "from 7: bye", ""],
    ["2>/dev/full", 2, "from 7: bye", ""],
    [">&3", 141, "", "wrote"],
    [">/dev/full", 2, "", "cannot write standard output: the disk is full"],
    [">&3 2>&3", 141, "", ""],
  ])("run %s exits %i, and still writes its files", async (redirection, exitCode, output, log) => {
    expect(await runWith(redirection, ["run", HELLO, ...MESSAGES, ...FILES])).toMatchObject({
      exitCode,
      stdout: expect.stringContaining(output),
      stderr: expect.stringContaining(log),
      files: ["ring.html", "wire.pcap"],
    });
  });

  test("a lost log does not hide the program's own failure", async () => {
    const result = await runWith("2>&3", ["run", scratchFile("chatty.ts", CHATTY)]);
    expect(result).toMatchObject({ exitCode: 1, stdout: "hi\n".repeat(5) });
  });

  test.each([[["doctor"]], [["--help"]], [["run", HELLO, "--watch"]], [["lab", HELLO, HELLO]]])(
    "%j says that it could not write",
    async (args) => {
      expect(await runWith(">/dev/full", args)).toMatchObject({
        exitCode: 2,
        stderr: expect.stringContaining("cannot write standard output"),
      });
    },
  );
});
