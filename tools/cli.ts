// The `nucleo` command. Each subcommand is loaded only when it is used.
import fs from "node:fs";
import { Command, CommanderError } from "commander";
import { typedIn } from "../bin/load.js";
import { ExitStatus } from "./abi.js";
import * as parse from "./commands/arguments.js";
import { exit, watchStreams } from "./commands/streams.js";
import { UserError, report } from "./support/errors.js";
import { inPackage } from "./support/paths.js";

/** Under `npm run nucleo` and `npm start`, npm stands between us and the user. */
function seePastNpm(): void {
  const { npm_lifecycle_event: script, npm_package_json: manifest } = process.env;
  if (manifest !== inPackage("package.json") || (script !== "nucleo" && script !== "start")) return;
  // It moves to the package's folder, and it does not tell us when it is killed.
  if (typedIn) process.chdir(typedIn);
  const npm = process.ppid;
  setInterval(() => process.ppid !== npm && process.kill(process.pid, "SIGTERM"), 200).unref();
}

const words = process.argv.slice(2);
const separator = words.includes("--") ? words.indexOf("--") : words.length;
const qemuArgs = words.slice(separator + 1);
const { version } = JSON.parse(fs.readFileSync(inPackage("package.json"), "utf8")) as {
  version: string;
};

const nucleo = new Command("nucleo")
  .description("An x86-64 kernel in TypeScript, for learning DMA and interrupts.")
  .version(version)
  .showHelpAfterError("(add --help for the usage)")
  .exitOverride();

let status = 0;
const exitWith = async (result: Promise<number> | number): Promise<void> =>
  void (status = await result);

function withMachineOptions(command: Command): Command {
  return command
    .option("--memory <MiB>", "RAM (default: 128)", parse.memory)
    .option("--accel <name>", "tcg to emulate, or kvm (default: tcg, or NUCLEO_ACCEL)", parse.accel)
    .option("--icount", "make one guest instruction one tick of cycles()")
    .option("--pcap <file>", "capture the network's frames")
    .option(
      "--driver <path>",
      "use this ce driver, or this exercise's, instead of the shipped one",
    );
}

function withRunOptions(command: Command): Command {
  return withMachineOptions(
    command
      .usage("[options] <program.ts> [-- QEMU arguments]")
      .argument("<program.ts>", "an AssemblyScript file that exports main")
      .option(
        "--address <address>",
        "this computer's address, decimal or 0x (default: 1)",
        parse.address,
      )
      .option("--messages <file>", "deliver these messages, in order: JSON Lines or a capture")
      .option("--flood <bytes>", "keep the ring full of messages of this size", parse.flood)
      .option("--nic <card>", "ce, virtio, e1000, e1000e or none (default: ce)", parse.nic)
      .option(
        "--udp <port>",
        "IP mode, with this UDP port of 127.0.0.1 leading to the machine",
        parse.udp,
      )
      .option("--lossy", "let the card drop what arrives at a full ring, as in the exam")
      .option("--trace <file.html>", "write a page that steps through the ring's events")
      .option("--display", "show the machine's screen and take its keyboard"),
  );
}

const TIMEOUT = [
  "--timeout <seconds>",
  "stop with status 124 this long after boot",
  parse.timeout,
] as const;

withRunOptions(nucleo.command("run").description("build a program and boot it; Ctrl-C quits"))
  .option(...TIMEOUT)
  .option("--watch", "run again whenever the program or its messages change")
  .action(async (program, options) => {
    const start = options.watch
      ? (await import("./commands/watch.js")).watch
      : (await import("./commands/run.js")).run;
    await exitWith(start(program, { ...options, qemuArgs }));
  });

withRunOptions(nucleo.command("debug").description("boot a program, stopped, with gdb attached"))
  .option("--script <file>", "run these gdb commands and exit")
  .option("--input <file>", "type this text on the serial port, since gdb has the keyboard")
  .action(async (program, options) =>
    exitWith((await import("./commands/debug.js")).debug(program, { ...options, qemuArgs })),
  );

withMachineOptions(
  nucleo.command("lab").description("boot one machine for each program, on a private LAN"),
)
  .argument("<programs...>", "their machines get addresses 1, 2, ...")
  .option(
    "--nic <cards>",
    "ce, virtio, e1000 or e1000e, or a list with one for each machine",
    parse.nics,
  )
  .option("--loss <chance>", "lose frames: 0.2 or 20%", parse.loss)
  .option("--delay <ms>", "delay frames: 20, or a range such as 10-50", parse.delay)
  .option("--seed <number>", "the seed of loss and delay (default: 1)", parse.seed)
  .option(...TIMEOUT)
  .action(async (programs, options) =>
    exitWith((await import("./commands/lab.js")).lab(programs, { ...options, qemuArgs })),
  );

nucleo
  .command("qemu")
  .description("run the QEMU that has the ce card, with your own arguments")
  .usage("[options] -- <QEMU arguments>")
  .option("--messages <file>", "add a lossless card, and deliver these messages to it")
  .option("--address <address>", "that card's address, decimal or 0x (default: 1)", parse.address)
  .option("--course", "make it act as the Pisa course's emulator does")
  .action(async (options) =>
    exitWith((await import("./commands/qemu.js")).qemu(qemuArgs, options)),
  );

nucleo
  .command("image")
  .description("write a bootable image for a lab VM")
  .argument("<program.ts>")
  .requiredOption("-o, --output <file>", ".iso, .img, .qcow2, .vmdk, .vdi, .ova, or a block device")
  .option(
    "--address <address>",
    "the MAC of an OVA or libvirt domain; else fixed in the image",
    parse.address,
  )
  .option("--ip <setting>", "IP mode: dhcp, or A.B.C.D/N with an optional ,GATEWAY")
  .option("--libvirt <file.xml>", "also write a libvirt domain that boots the image")
  .option("--bridge <name>", "put that domain on this bridge, not on the default network")
  .option("--force", "replace what is there")
  .action(async (program, options) =>
    exitWith((await import("./commands/image.js")).image(program, options)),
  );

nucleo
  .command("init")
  .description("start a project: a program, editor types and a test")
  .argument("<folder>")
  .action(async (folder) => exitWith((await import("./commands/init.js")).init(folder)));

nucleo
  .command("learn")
  .description("write your first driver, in small steps that are marked as you save")
  .argument("<folder>", "where your driver is kept; made if it is new")
  .option("--once", "mark once; exits 0 if the current step passed")
  .option("--list", "name the steps, and say which are done")
  .option("--hint", "print the current step's next hint")
  .option("--solution", "print ce.ts as it is once the current step is done")
  .option("--step <name>", "go to that step; your ce.ts is kept under another name")
  .option("--lang <en|it>", "the language of the steps; it is remembered")
  .action(async (folder, options) =>
    exitWith((await import("./commands/learn.js")).learn(folder, options)),
  );

nucleo
  .command("exam")
  .description("write an exercise: the task, and a driver to complete")
  .argument("[folder]")
  .option("--list", "name the exercises")
  .option("--exercise <name or folder>", "one of those, or your own (default: receive)")
  .option("--solution", "with the model answer in place of the skeleton")
  .option("--copy", "the whole exercise, checks and all, to make your own from")
  .action(async (folder, options) =>
    exitWith((await import("./commands/exam.js")).exam(folder, options)),
  );

nucleo
  .command("grade")
  .description("mark answers to an exercise; exits 0 only if every check passes")
  .argument("<paths...>", "an answer's folder, or a zip or folder of hand-ins")
  .option("--exercise <name or folder>", "mark them as this (default: the one that they name)")
  .option("--json", "the verdicts as JSON")
  .option("--csv [file.csv]", "a row for each answer, in a file or on standard output")
  .option("--xlsx <file.xlsx>", "the same rows as a workbook, which any Excel opens")
  .option("--feedback <folder>", "write a page for each student there, and one for the class")
  .option("--trace <folder>", "write a trace of each failed check there")
  .action(async (paths, options) =>
    exitWith((await import("./commands/grade.js")).grade(paths, options)),
  );

nucleo
  .command("bench")
  .description("measure this kernel beside a bare polling loop and Linux")
  .option("--json [file]", "the figures as JSON, in a file or in place of the table")
  .option("--chart <file.svg>", "a chart of the cost of receiving")
  .option("--no-linux", "leave Linux out, which needs a download")
  .option("--quick", "few messages and rounds: rough times, in seconds")
  .action(async (options) => exitWith((await import("./commands/bench.js")).bench(options)));

nucleo
  .command("setup")
  .description("install and build what is missing")
  .option(
    "--qemu-source <path>",
    "build QEMU from this folder or tarball, or `upstream`, from now on; `default` goes back",
  )
  .option("--no-qemu", "only what compiling needs")
  .option("--tests", "also install what the project's system tests need")
  .action(async (options) => exitWith((await import("./commands/setup.js")).setup(options)));

nucleo
  .command("doctor")
  .description("boot a trial machine, and say what is missing and how to mend it")
  .action(async () => exitWith((await import("./commands/doctor.js")).doctor()));

nucleo
  .command("clean")
  .description("free the cache, but for what is in use and QEMU")
  .option("--all", "QEMU too")
  .action(async (options) => exitWith((await import("./commands/clean.js")).clean(options)));

nucleo.hook("preAction", (_, command) => {
  if (qemuArgs.length > 0 && !["run", "lab", "debug", "qemu"].includes(command.name())) {
    throw new UserError(`nucleo ${command.name()} takes no arguments after --`);
  }
});

try {
  watchStreams();
  seePastNpm();
  await nucleo.parseAsync(words.slice(0, separator), { from: "user" });
} catch (error) {
  status = error instanceof CommanderError && error.exitCode === 0 ? 0 : ExitStatus.BadUsage;
  if (error instanceof UserError) report(error);
  else if (!(error instanceof CommanderError)) throw error;
}
await exit(status);
