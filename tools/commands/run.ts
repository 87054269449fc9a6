// nucleo run
import fs from "node:fs";
import { type BootOptions, checkOptions, prepare } from "../harness/boot.js";
import { Machine, type MachineSetup } from "../harness/machine.js";
import { encodeFrame } from "../net/frames.js";
import type { MessagesFile } from "../net/messages_file.js";
import { PcapWriter } from "../net/pcap.js";
import { UserError } from "../support/errors.js";
import { note } from "../support/progress.js";
import type { Build } from "../toolchain/build.js";
import { type Display, prepareDisplay } from "./display.js";
import { connectInput, showLog, supervise } from "./terminal.js";

export interface RunOptions extends Omit<BootOptions, "trace"> {
  messages?: string;
  pcap?: string;
  display?: boolean;
}

/** A run that is built and checked, and has not started. */
export interface Plan {
  options: RunOptions;
  setup: MachineSetup & { build: Build };
  messages?: MessagesFile;
  display?: Display;
}

/** Writing over one of the run's own inputs would destroy it. */
export function refuseToOverwrite(
  outputs: (string | undefined)[],
  inputs: (string | undefined)[],
): void {
  const identity = (file: string | undefined): string | undefined => {
    const stats = file && fs.existsSync(file) ? fs.statSync(file) : undefined;
    return stats?.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  };
  const clash = outputs.find(
    (output) => identity(output) && inputs.map(identity).includes(identity(output)),
  );
  if (clash) throw new UserError(`${clash} is an input of this run: write to another file`);
}

async function openMessages({
  messages,
  flood,
  nic,
  address = 1,
}: RunOptions): Promise<MessagesFile | undefined> {
  if (messages === undefined) return undefined;
  if (flood)
    throw new UserError("--flood keeps the ring full, so --messages cannot be used with it");
  if (nic === "none") throw new UserError("--messages needs a network card");
  const file = new (await import("../net/messages_file.js")).MessagesFile(messages, address);
  const others = file.count - file.countForUs;
  if (others > 0)
    note(
      `${others} of the ${file.count} messages are not for address ${address}; the card ignores them`,
    );
  return file;
}

export async function plan(program: string, options: RunOptions): Promise<Plan> {
  const bootOptions: BootOptions = { ...options, record: false, screen: options.display };
  checkOptions(bootOptions);
  refuseToOverwrite([options.pcap], [program, options.messages]);
  const messages = await openMessages(options);
  try {
    const display = options.display ? await prepareDisplay() : undefined;
    const qemuArgs = [...(display?.qemuArgs ?? []), ...(options.qemuArgs ?? [])];
    return {
      options,
      messages,
      display,
      setup: await prepare(program, { ...bootOptions, qemuArgs }),
    };
  } catch (error) {
    messages?.close();
    throw error;
  }
}

async function deliver(
  messages: MessagesFile,
  machine: Machine,
  capture: PcapWriter | undefined,
): Promise<void> {
  for (const message of messages) {
    if (!machine.cable.isConnected) return;
    const frame = encodeFrame(message);
    capture?.add(frame);
    machine.cable.send(frame);
    await machine.cable.ready();
  }
}

/** Boots the machine. `done` resolves when it has ended and its files are complete. */
export function start({ options, setup, messages, display }: Plan): {
  machine: Machine;
  done: Promise<number>;
} {
  const capture = options.pcap === undefined ? undefined : new PcapWriter(options.pcap);
  const machine = new Machine(setup);
  machine.on("data", (data) => process.stdout.write(data));
  machine.on("frame", (frame) => capture?.add(frame));
  showLog(machine);
  display?.open(machine);
  const done = Promise.all([machine.exited, messages && deliver(messages, machine, capture)]).then(
    ([outcome]) => {
      messages?.close();
      capture?.close();
      return outcome.status;
    },
  );
  return { machine, done };
}

export async function run(program: string, options: RunOptions): Promise<number> {
  const planned = await plan(program, options);
  const { machine, done } = start(planned);
  note("booting; press Ctrl-C to quit");
  if (planned.setup.build.readsInput) connectInput(machine);
  const [interrupted, status] = await Promise.all([supervise([machine]), done]);
  return interrupted ?? status;
}
