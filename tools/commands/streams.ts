// Handles errors in writing to standard output and standard error.
//
// The command keeps running, so that its output files are complete. Only a machine whose output
// cannot be written is stopped. The exit status then reports the error.
import os from "node:os";
import { ExitStatus } from "../abi.js";
import { describeProblem } from "../support/errors.js";
import { note } from "../support/progress.js";

export const statusOfSignal = (signal: NodeJS.Signals): number =>
  128 + os.constants.signals[signal];

/**
 * True if the reader closed the pipe, as `head` does. That is not reported, and gives the status of
 * SIGPIPE.
 */
const readerLeft = ({ code }: NodeJS.ErrnoException): boolean =>
  code === "EPIPE" || code === "ECONNRESET";
const statusOf = (error: Error): number =>
  readerLeft(error) ? statusOfSignal("SIGPIPE") : ExitStatus.BadUsage;

let outputStatus: number | undefined;
let logStatus: number | undefined;
let announceLoss: (status: number) => void;

/** Resolves to the exit status when writing to standard output fails. */
export const outputLost = new Promise<number>((resolve) => (announceLoss = resolve));

export function watchStreams(): void {
  process.stdout.on("error", (error: Error) => {
    if (outputStatus !== undefined) return;
    if (!readerLeft(error)) note(`cannot write standard output: ${describeProblem(error)}`);
    announceLoss((outputStatus = statusOf(error)));
  });
  process.stderr.on("error", (error: Error) => (logStatus ??= statusOf(error)));
}

/** Exits once the output has been flushed, even if standard input is still open. */
export async function exit(status: number): Promise<never> {
  for (const stream of [process.stdout, process.stderr]) {
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write("", resolve));
    await new Promise(setImmediate);
  }
  process.exit(outputStatus ?? (status || (logStatus ?? 0)));
}
