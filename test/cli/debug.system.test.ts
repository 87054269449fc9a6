// `nucleo debug`, with real gdb.
import path from "node:path";
import { describe, expect, test } from "vitest";
import { nucleo } from "../support/command.js";
import { scratch, scratchFile } from "../support/guest.js";

const PROGRAM = "test/guests/debuggee.ts";

async function debug(...commands: string[]) {
  const script = scratchFile("script.gdb", `${commands.join("\n")}\n`);
  const { exitCode, stdout, stderr } = await nucleo([
    "debug",
    PROGRAM,
    "--messages",
    "examples/hello.jsonl",
    "--script",
    script,
  ]);
  expect(exitCode, stdout + stderr).toBe(0);
  return { stdout, stderr };
}

test("it breaks on a TypeScript function and on a line, steps, and shows variables", async () => {
  const { stdout } = await debug(
    "break double",
    "break debuggee.ts:16",
    "continue",
    "next",
    "print twice",
    "bt",
    "continue",
    "step",
    "continue",
  );
  expect(stdout).toMatch(
    /Breakpoint 1, double \(.*value=21\) at .*debuggee.ts:4\n4\t.*const twice.*\n5\t.*return twice;\n\$1 = 42\n/,
  );
  expect(stdout).toMatch(/#0 .*double .*debuggee.ts:5\n#1 .*main .*debuggee.ts:15\n/);
  // The program's own "42" may come anywhere between these.
  expect(stdout).toMatch(
    /Breakpoint 2, main .*debuggee.ts:16\n[^]*delay \(ticks=2\) at .*kernel\/user\/index.ts/,
  );
  expect(stdout).toContain("about to halt");
});

test("it breaks in the driver, sees through the system call, and lists the kernel's state", async () => {
  const { stdout } = await debug(
    "break returnBufferToCard",
    "continue",
    "bt",
    "processes",
    "semaphores",
    "ring",
    "ring",
  );
  expect(stdout).toMatch(
    /returnBufferToCard .*ce.ts:\d+\n.*receive .*ce.ts[^]*receiveMessage [^]*main .*debuggee.ts:17/,
  );
  expect(stdout).toMatch(/ 1 +1023 +running\n +2 +7 +waits on semaphore 0\n/);
  expect(stdout).toContain("semaphore 0: count 0, waiting: 2");
  expect(stdout).toMatch(/\(mutex\): count 0\n.*\(messages\): count 3/);
  expect(stdout).toMatch(
    /HEAD=4 TAIL=7 toread=0 old_head=4\n +0 .*11 bytes from 7 +toread\n[^]* 4 .*the card's, empty +HEAD/,
  );
});

// No wasm can hold these instructions, so gdb writes them over the program's own.
describe("ring 3 is real: the CPU refuses", () => {
  test.each([
    ["port input", "0xec", "general protection fault"],
    ["port output", "0xee", "general protection fault"],
    ["turning interrupts off", "0xfa", "general protection fault"],
    ["reading kernel code", "0x8a, 0x04, 0x25, 0, 0, 0x10, 0", "page fault at 0x100000"],
    [
      "writing the driver's memory",
      "0x88, 0x04, 0x25, 0, 0x10, 0, 0x40",
      "page fault at 0x40001000",
    ],
    ["writing its own code", "0x88, 0x05, 0, 0, 0, 0", "page fault at 0x1"],
    ["running its stack", "0xff, 0xe4", "page fault at 0x3000"],
  ])("%s", async (_, bytes, cause) => {
    const patch = bytes
      .split(", ")
      .map((byte, index) => `set *(unsigned char *)($pc + ${index}) = ${byte}`);
    const { stdout, stderr } = await debug(
      "break double",
      "continue",
      "delete",
      "print $cs & 3",
      "set $rdx = 0x3f8",
      ...patch,
      "continue",
    );
    expect(stdout).toContain("$1 = 3");
    expect(stdout).toContain("A process is aborted");
    expect(stderr).toContain(`process 1 aborted: ${cause}`);
  });
});

// QEMU's sysret forces ring 3 into SS, as Intel's does. AMD's loads STAR[63:48] + 8 unchanged.
test("with SS as an AMD processor's sysret leaves it, an interrupt returns to ring 3", async () => {
  const [RDMSR, STAR, LOOP] = [0x320f, 0xc0000081, 0xfeeb];
  const { stdout, stderr } = await debug(
    "break *primitive_entry",
    "continue",
    "delete",
    "set $saved = {$rax, $rcx, $rdx}",
    "set $code = *(short *)$pc",
    `set *(short *)$pc = ${RDMSR}`,
    `set $rcx = ${STAR}`,
    "stepi",
    "set $amd = ($rdx >> 16) + 8",
    "set $pc -= 2",
    "set *(short *)$pc = $code",
    ...["rax", "rcx", "rdx"].map((name, index) => `set $${name} = $saved[${index}]`),
    "break double",
    "continue",
    "delete",
    "set $ss = $amd",
    // The program spins in place, so a second tick shows that the first one returned.
    `set *(short *)$pc = ${LOOP}`,
    "break kernel_trap",
    "continue",
    "continue",
    "print frame->vector",
    "print frame->cs & 3",
  );
  expect(stdout, stderr).toContain("$1 = 32\n$2 = 3\n");
});

describe("it shows variables as TypeScript has them", () => {
  async function shown(options: string[], ...commands: string[]) {
    const script = scratchFile("script.gdb", `${commands.join("\n")}\n`);
    const { stdout, stderr } = await nucleo([
      ...["debug", "test/guests/variables.ts", "--messages", "examples/hello.jsonl"],
      ...["--script", script, ...options],
    ]);
    const lines = stdout.split("\n").filter((line) => /^[$\w]+ = /.test(line));
    return { lines: lines.map((line) => line.replace(/^\$\d+ = /, "")), stderr };
  }

  test("in a program", async () => {
    const { lines, stderr } = await shown(
      [],
      ...["break variables.ts:21", "continue", "info args", "info locals", "print total"],
      ...["print LIMIT", "p ages", "print shapes[index + 7].next.name", "print/x words.length * 8"],
      ...["up", "print message", "print net.toread", "print circle.colour"],
    );
    expect(lines, stderr).toEqual([
      'shapes = [Circle {next = ..., name = "o", radius = 1.5}]',
      "flag = true",
      "index = -7",
      'words = ["più", "b"]',
      "1.25",
      "-5000000000",
      'Map {"kept" => 2}',
      '"o"',
      "0x10",
      expect.stringMatching(/^Message \{src = 7, .*payload = \[99, 105, 97, 111, /),
      "1",
    ]);
    expect(stderr).toContain("There is no field called colour");
  });

  test("in a student's driver", async () => {
    const { lines, stderr } = await shown(
      ["--driver", "exercises/receive"],
      ...['break ce.ts:110 if $ts("message.len") == 11', "continue", "print net", "print message"],
      ...["print net.s[net.old_head].len", "print DIM_RING", "info locals"],
    );
    expect(lines.slice(0, 4), stderr).toEqual([
      expect.stringMatching(
        /^des_ce \{iHEAD = \d+, .* s = \[slot \{addr = \d+, len = 4096\}, .*toread = 0, old_head = 4\}$/,
      ),
      'Message {src = 7, dst = 1, len = 11, payload = "ciao, mondo"}',
      "4096",
      "8",
    ]);
    expect(lines.slice(4).map((line) => line.split(" ")[0])).toEqual([
      "length",
      "room",
      "buffer",
      "sender",
      "message",
    ]);
  });
});

test("a student's driver can be debugged in its folder", async () => {
  const cwd = path.join(scratch(), "esame di luglio");
  await nucleo(["exam", cwd, "--solution"]);
  const script = scratchFile("script", "break interruptProcess\ncontinue\n");
  const args = ["main.ts", "--driver", ".", "--messages", "messages.jsonl", "--script", script];
  expect((await nucleo(["debug", ...args], { cwd })).stdout).toMatch(
    /interruptProcess .* at .*esame di luglio\/ce.ts:\d+/,
  );
});
