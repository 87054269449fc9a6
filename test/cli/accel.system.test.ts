// The choice of accelerator. These tests pass whether this host's KVM is absent, working or broken.
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { acceleratorArguments, asksForKvm } from "../../tools/harness/accelerator.js";
import { which } from "../../tools/support/paths.js";
import { cacheWithoutQemu } from "../support/cache.js";
import { HELLO, fakeCommand, nucleo } from "../support/command.js";
import { scratch, start } from "../support/guest.js";

const MESSAGES = ["--messages", "examples/hello.jsonl"];
const NO_KVM = /^KVM cannot run the machine \(.+\): .* --accel tcg$/;
const ownLines = (stderr: string) =>
  stderr.split("\n").filter((line) => /^(?!nucleo: )./.test(line));

/** An environment whose QEMU runs `script` when it is asked for KVM, and then emulates. */
const hostWhereKvm = (script: string) => ({
  PATH: `${fakeCommand(
    "qemu-system-x86_64",
    `for word; do shift; [ "$word" != kvm ] || { word=tcg; ${script}; }; set -- "$@" "$word"; done
     exec ${which("qemu-system-x86_64")} "$@"`,
  )}:${process.env.PATH}`,
});
const ABSENT = `echo "Could not access KVM kernel module: No such file or directory" >&2
  echo "qemu: -accel kvm: failed to initialize kvm: No such file or directory" >&2; exit 1`;

test("the arguments win over the option, and that over the variable; counting needs the emulator", () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const either = fc.constantFrom(undefined, "tcg" as const, "kvm" as const);
  const spellings = (name: string) => [
    ["-accel", name],
    ["--accel", `${name},thread=single`],
    ["-accel", `accel=${name}`],
    ["-machine", `q35,accel=${name}:tcg`],
    ["-M", `accel=${name}`],
    name === "kvm" ? ["-enable-kvm"] : ["-accel", "tcg", "-accel", "kvm"],
  ];
  fc.assert(
    fc.property(
      either,
      either,
      either,
      fc.nat(5),
      fc.boolean(),
      (variable, accel, named, way, icount) => {
        vi.stubEnv("NUCLEO_ACCEL", variable);
        const qemuArgs = ["-name", "accel=kvm", ...(named ? spellings(named)[way] : [])];
        const ours = () => acceleratorArguments({ accel, icount, qemuArgs });
        if (icount && accel === "kvm" && !named)
          return void expect(ours).toThrow("only the emulator");
        const expected = named ?? accel ?? (icount ? "tcg" : variable);
        expect([asksForKvm([...ours(), ...qemuArgs]), ours().includes("-accel")]).toEqual([
          expected === "kvm",
          !named,
        ]);
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
});

test("a machine is emulated by default", async () => {
  const machine = await start(HELLO);
  await machine.expect("waiting");
  expect(await machine.monitor.execute("query-kvm")).toMatchObject({ enabled: false });
});

test.each([
  [["--accel", "hvf"], "", "tcg or kvm"],
  [[], "fast", 'NUCLEO_ACCEL must be tcg or kvm, not "fast"'],
  [["--accel", "kvm", "--icount"], "", "only the emulator counts instructions"],
])("%j with NUCLEO_ACCEL=%s is refused", async (args, NUCLEO_ACCEL, cause) => {
  expect(await nucleo(["run", HELLO, ...args], { env: { NUCLEO_ACCEL } })).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining(cause),
  });
});

test("on this host, KVM runs the program or says why not, and doctor agrees", async () => {
  const [{ exitCode, stdout, stderr }, doctor] = await Promise.all([
    nucleo(["run", HELLO, ...MESSAGES, "--accel", "kvm"]),
    nucleo(["doctor"], { env: { NUCLEO_ACCEL: "kvm" } }),
  ]);
  expect(doctor.stdout).toContain("ok       an emulated machine boots");
  const works = doctor.stdout.includes("ok       KVM works");
  expect([doctor.exitCode, exitCode]).toEqual(works ? [0, 0] : [1, 2]);
  if (works) expect(stdout).toContain("from 7: bye");
  else expect(ownLines(stderr)).toEqual([expect.stringMatching(NO_KVM)]);
});

describe.each([
  ["is absent", ABSENT, "there is no /dev/kvm"],
  ["makes QEMU abort", "kill -ABRT $$", "it ended before the kernel had started"],
])("where KVM %s", (_, script, cause) => {
  test.each([[["run"]], [["run", "--watch"]], [["lab"]], [["debug", "--script", "/dev/null"]]])(
    "%j exits 2 with one sentence",
    async (command) => {
      const env = { ...hostWhereKvm(`ulimit -c 0; ${script}`), NUCLEO_ACCEL: "kvm" };
      const { exitCode, stderr } = await nucleo([...command, HELLO, "--nic", "e1000"], { env });
      expect([exitCode, ownLines(stderr)]).toEqual([2, [expect.stringContaining(cause)]]);
    },
  );
});

test.each([
  ["kvm", ":"],
  ["qemu", ABSENT],
  ["qemu", "exit 0"],
])("--libvirt writes the type %s after its trial boot", async (type, script) => {
  const cwd = scratch();
  const args = ["image", HELLO, "-o", "lab.iso", "--libvirt", "lab.xml"];
  const { stderr } = await nucleo(args, { cwd, env: hostWhereKvm(script) });
  expect(fs.readFileSync(path.join(cwd, "lab.xml"), "utf8")).toContain(`<domain type="${type}">`);
  expect(stderr.includes("the domain is emulated")).toBe(type === "qemu");
});

test("doctor shows why a QEMU that is there boots nothing", async () => {
  const broken = fakeCommand("qemu-system-x86_64", 'echo "could not load PC BIOS" >&2; exit 1');
  const env = { PATH: `${broken}:${process.env.PATH}`, NUCLEO_QEMU_SOURCE: "upstream" };
  expect(
    await nucleo(["doctor"], { env: { ...env, NUCLEO_CACHE: cacheWithoutQemu() } }),
  ).toMatchObject({
    exitCode: 1,
    stdout: expect.stringMatching(/failed +an emulated machine.*\n.*\n +could not load PC BIOS/),
  });
});
