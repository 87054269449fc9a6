// `nucleo lab`: boots several machines on a private LAN.
import { eachLine } from "../harness/feed.js";
import { bootLab } from "../harness/lab.js";
import type { LabOptions } from "../harness/options.js";
import type { Machine } from "../harness/machine.js";
import { MAX_BACKLOG_BYTES } from "../net/lan.js";
import { PcapWriter } from "../net/pcap.js";
import { showWarnings } from "../support/errors.js";
import { refuseToOverwrite } from "../support/output.js";
import { note } from "../support/progress.js";
import { END_OF_INPUT, showLog, supervise } from "./terminal.js";

/**
 * Sends typed lines to the machines. A line that starts with `2:` goes to machine 2. Any other goes
 * where the previous one went.
 */
function connectInput(readers: Machine[]): void {
  let target = readers[0];
  if (!target) return;
  if (readers.length > 1)
    note(
      `you are typing on machine ${target.address}; start a line with "N:" to move to machine N`,
    );
  eachLine(
    process.stdin,
    (line) => {
      const prefix = /^(\d+): ?/.exec(line);
      const chosen = readers.find((machine) => machine.address === Number(prefix?.[1]));
      target = chosen ?? target;
      target?.type(`${line.slice(chosen ? prefix?.[0].length : 0)}\n`);
    },
    () => readers.forEach((machine) => machine.type(END_OF_INPUT)),
  );
}

export async function lab(
  programs: string[],
  options: LabOptions & { pcap?: string },
): Promise<number> {
  refuseToOverwrite([options.pcap], programs);
  const overflowed = new Set<number>();
  const onOverflow = (address: number): void => {
    if (!overflowed.has(address))
      note(
        `machine ${address} has left ${MAX_BACKLOG_BYTES >> 20} MiB unread, and is losing messages`,
      );
    overflowed.add(address);
  };
  const { machines, readers, lan, warnings } = await bootLab(programs, {
    ...options,
    record: false,
    onOverflow,
  });
  showWarnings(warnings);
  const capture = options.pcap === undefined ? undefined : new PcapWriter(options.pcap);
  note(`booting ${machines.length} machines; press Ctrl-C to quit`);
  for (const machine of machines) {
    const prefix = `[${machine.address}] `;
    machine.on("line", (line) => process.stdout.write(`${prefix}${line}\n`));
    machine.on("frame", (frame) => capture?.add(frame));
    showLog(machine, prefix);
    void machine.exited.then(
      ({ status }) => status > 0 && note(`machine ${machine.address} ended with status ${status}`),
    );
  }
  connectInput(readers);

  const interrupted = await supervise(machines);
  capture?.close();
  if (options.loss) note(`the LAN lost ${lan.lost} frames`);
  const outcomes = await Promise.all(machines.map((machine) => machine.exited));
  return interrupted ?? outcomes.find(({ status }) => status !== 0)?.status ?? 0;
}
