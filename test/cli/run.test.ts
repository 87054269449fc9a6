// `nucleo run` and `npm start`: options, error messages, exit statuses and clean-up.
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { HELLO, NUCLEO, jsonLines, launch, nucleo, watch } from "../support/command.js";
import { scratch, scratchFile } from "../support/guest.js";
import { until } from "../support/registers.js";

const NETWORK = "test/guests/network.ts";
const BYE = jsonLines({ src: 3, text: "bye" });

test("npm start prints the program's output, and only that, on standard output", async () => {
  const { exitCode, stdout, stderr } = await launch("npm", ["-s", "start"]);
  expect(exitCode).toBe(0);
  expect(stdout).toMatch(
    /^computer 1 is waiting for messages\nfrom 7: ciao, mondo\n.*\n.*\nfrom 7: bye\n$/,
  );
  expect(stderr).toContain("Ctrl-C to quit");
  expect(stderr).toContain("ce card on interrupt line");
});

test("through npm, relative paths are the user's, with any characters in them", async () => {
  const folder = path.join(scratch(), `perché, "così" $(no)`);
  fs.mkdirSync(folder);
  fs.writeFileSync(
    path.join(folder, "-è 1.ts"),
    `\ufeff${fs.readFileSync(HELLO, "utf8")}\nassert(address() == 42);`,
  );
  fs.writeFileSync(path.join(folder, "più, messaggi.jsonl"), BYE);
  const args = ["run", "./-è 1.ts", "--messages", "più, messaggi.jsonl", "--address"];
  const npm = (address: string) =>
    launch("npm", ["--prefix", process.cwd(), "run", "-s", "nucleo", "--", ...args, address], {
      cwd: folder,
    });
  expect(await npm("0x2A")).toMatchObject({
    exitCode: 0,
    stdout: "computer 42 is waiting for messages\nfrom 3: bye\n",
  });
  expect(await npm("41")).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("at (top level) (-è 1.ts:15)"),
  });
});

test("an edit to an imported file is noticed, and a compile error shows its file and line", async () => {
  const program = scratchFile(
    "main.ts",
    'import { text } from "./text";\nexport function main(): void { console.log(text); }',
  );
  const run = (source: string) => {
    fs.writeFileSync(path.join(path.dirname(program), "text.ts"), source);
    return nucleo(["run", "main.ts"], { cwd: path.dirname(program) });
  };
  expect((await run('export const text = "one";')).stdout).toBe("one\n");
  expect((await run('export const text = "two";')).stdout).toBe("two\n");
  expect(await run("\nexport const text: string = 3;")).toMatchObject({
    exitCode: 2,
    stdout: "",
    stderr: expect.stringMatching(/^text.ts:2:29: error: nothing becomes a string/m),
  });
});

test.each([
  [["run"], "missing required argument"],
  [["run", "nowhere.ts"], "cannot read nowhere.ts: no such file"],
  [["run", "examples"], "it is a folder"],
  [["run", "package.json"], "must end in .ts"],
  [["run", HELLO, "--address", "0xffffffff"], "broadcast"],
  [["run", HELLO, "--address", "1,flood=4"], "in decimal or as 0x hex"],
  [["run", HELLO, "--flood", "3"], "from 4 to 4084"],
  [["run", HELLO, "--flood", "64", "--nic", "e1000"], "--flood needs the ce card"],
  [["run", HELLO, "--timeout", "soon"], "number of seconds"],
  [["run", HELLO, "--messages", "nowhere.jsonl"], "cannot read nowhere.jsonl"],
  [["run", HELLO, "--pcap", "no/such/folder"], "cannot write no/such/folder"],
  [["run", HELLO, "--pcap", HELLO], "is an input of this run"],
  [["run", HELLO, "--", "-no-such-option"], "invalid option"],
  [["lab", HELLO, HELLO, "--loss", "20"], "percentage"],
  [["fly"], "unknown command"],
])("%j exits 2 and names the cause", async (args, cause) => {
  expect(await nucleo(args)).toMatchObject({
    exitCode: 2,
    stdout: "",
    stderr: expect.stringContaining(cause),
  });
});

test("a bad line is refused before boot", async () => {
  const file = scratchFile("m.jsonl", `${BYE}\n{"src": 1, "hex": "abc"}\n`);
  expect(await nucleo(["run", HELLO, "--messages", file])).toMatchObject({
    exitCode: 2,
    stdout: "",
    stderr: `nucleo: ${file}:3: "hex" has an odd number of digits: a byte takes two\n`,
  });
});

test("--flood, --icount and arguments for QEMU reach the machine", async () => {
  const args = ["run", NETWORK, "--flood", "4084", "--icount", "--", "-m", "32"];
  const { exitCode, stdout, stderr } = await nucleo(args, { input: "sequence 1000\n" });
  expect([exitCode, stdout]).toEqual([0, expect.stringContaining("1000 in order")]);
  expect(stderr).toMatch(/booted with (26|27) MiB/);
});

test("--lossy drops what arrives at a full ring", async () => {
  const deaf = scratchFile(
    "deaf.ts",
    'import { readLine } from "nucleo"; export function main(): void { readLine(); }',
  );
  const burst = scratchFile("m.jsonl", jsonLines(...Array(10).fill({ src: 7, text: "burst" })));
  const events = scratchFile("events", "");
  const count = async (name: RegExp) =>
    (await fs.promises.readFile(events, "utf8")).split(name).length - 1;
  const running = nucleo(
    ["run", deaf, "--messages", burst, "--lossy", "--", "-trace", "ce_*", "-D", events],
    { stdin: "pipe" },
  );
  await until(async () => (await count(/ce_receive|ce_drop/)) === 10);
  running.stdin!.end("\n");
  expect([(await running).exitCode, await count(/ce_receive/), await count(/ce_drop/)]).toEqual([
    0, 7, 3,
  ]);
});

test.each([
  [["run"], ""],
  [["lab"], "[1] "],
])("%j tells a program that piped input has ended", async (command, prefix) => {
  const { exitCode, stdout } = await nucleo([...command, "test/guests/time.ts"], {
    input: "untilTheEnd\nlast",
  });
  expect([exitCode, stdout]).toEqual([0, expect.stringContaining(`got <last>\n${prefix}null\n`)]);
});

test("a wait ends with the machine", async () => {
  const file = scratchFile("m.jsonl", BYE + jsonLines({ src: 1, text: "late", after: 86_400_000 }));
  expect((await nucleo(["run", HELLO, "--messages", file])).exitCode).toBe(0);
});

test("a time-out exits 124, and an empty messages file is pointed out", async () => {
  const empty = scratchFile("m.jsonl", "");
  const { exitCode, stderr } = await nucleo(["run", HELLO, "--timeout", "2", "--messages", empty]);
  expect([exitCode, stderr]).toEqual([124, expect.stringMatching(/holds no messages[^]*time-out/)]);
});

describe("no QEMU is left behind", () => {
  const descendants = (pid: number): number[] =>
    fs
      .readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8")
      .split(" ")
      .filter(Boolean)
      .map(Number)
      .flatMap((child) => [child, ...descendants(child)]);
  const commandOf = (pid: number) =>
    fs.promises.readFile(`/proc/${pid}/cmdline`, "utf8").catch(() => "");

  test.each([
    ["Ctrl-C", process.execPath, [NUCLEO, "run", HELLO], "SIGINT", 130],
    ["a killed nucleo", process.execPath, [NUCLEO, "run", HELLO], "SIGKILL", undefined],
    ["a killed npm", "npm", ["run", "-s", "nucleo", "--", "run", HELLO], "SIGKILL", undefined],
  ] as const)("after %s", async (_, command, args, signal, exitCode) => {
    const child = launch(command, [...args]);
    await watch(child.stdout)("waiting");
    const family = descendants(child.pid!);
    expect((await Promise.all(family.map(commandOf))).join()).toContain("qemu-system");
    child.kill(signal);
    expect((await child).exitCode).toBe(exitCode);
    await until(async () => (await Promise.all(family.map(commandOf))).join("") === "");
  });
});

test("--watch runs again after each edit, and lives through a compile error", async () => {
  const source = (text: string) => `export function main(): void { console.log(${text}); }`;
  const program = scratchFile("main.ts", source('"first"'));
  const child = nucleo(["run", program, "--watch"]);
  const [output, log] = [watch(child.stdout), watch(child.stderr)];
  await output("first");
  fs.writeFileSync(program, source("nonsense"));
  await log("Cannot find name 'nonsense'");
  // Save as many editors do: write a new file, and rename it over the old one.
  fs.writeFileSync(`${program}.new`, source('"second"'));
  fs.renameSync(`${program}.new`, program);
  await output("second");
  child.kill("SIGINT");
  expect((await child).exitCode).toBe(130);
});

test("--display with no desktop says where the screen is served", async () => {
  const child = nucleo(["run", HELLO, "--display"], { env: { DISPLAY: "" } });
  const [line] = await Promise.all([
    watch(child.stderr)("served by VNC"),
    watch(child.stdout)("waiting"),
  ]);
  const socket = line.split(" at ")[1];
  const viewer = net.connect(socket);
  expect(String((await once(viewer, "data"))[0])).toMatch(/^RFB 003/);
  viewer.destroy();
});
