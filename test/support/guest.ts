// Boots guest programs from a test, and provides scratch files and test payloads.
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { expect, onTestFailed, onTestFinished } from "vitest";
import { type BootOptions, type Build, type Machine, boot } from "../../tools/harness/index.js";
import { temporaryFolder } from "../../tools/support/paths.js";

export const range = (count: number) => Array.from({ length: count }, (_, index) => index);

/** A folder that is removed when the test ends. */
export function scratch() {
  const folder = temporaryFolder();
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function scratchFile(name: string, contents: string | Uint8Array) {
  const file = path.join(scratch(), name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, contents);
  return file;
}

/** A Unix socket for QEMU to connect to. */
export async function listen() {
  const socket = path.join(scratch(), "socket");
  const server = net.createServer().listen(socket);
  onTestFinished(() => void server.close());
  await once(server, "listening");
  return { socket, connection: once(server, "connection").then(([peer]) => peer as net.Socket) };
}

/** Stops a machine when the test ends, and shows its last lines if the test has failed. */
export function forThisTest(machine: Machine) {
  onTestFinished(async () => void (await machine.stop()));
  onTestFailed(async () => {
    const { output, log } = await machine.stop();
    console.error([...output.slice(-20), ...log.slice(-40)].join("\n"));
  });
  return machine;
}

/** Boots a program for the length of the test. */
export const start = async (program: string | Build, options: BootOptions = {}) =>
  forThisTest(await boot(program, { timeout: 200, ...options }));

/** Boots test/guests/GUEST.ts and starts one of its scenarios (see test/guests/scenario.ts). */
export async function scenario(guest: string, name: string, options: BootOptions = {}) {
  const machine = await start(`test/guests/${guest}.ts`, options);
  machine.type(`${name}\n`);
  await machine.expect(name);
  return machine;
}

/** Waits for a scenario to succeed with nothing leaked, and returns what it printed. */
export async function finish(machine: Machine, { aborts = 0 } = {}) {
  const { status, output, log, sent } = await machine.exited;
  expect({ status, last: output.at(-1) }, log.join("\n")).toEqual({
    status: 0,
    last: "nothing leaked",
  });
  expect(
    log.filter((line) => line.includes("aborted")),
    log.join("\n"),
  ).toHaveLength(aborts);
  return { output: output.slice(1, -1), log: log.join("\n"), sent };
}

export const play = async (guest: string, name: string, options: BootOptions = {}, aborts = 0) =>
  finish(await scenario(guest, name, options), { aborts });

/** A payload that starts with a number. */
export function numbered(number: number, size = 4) {
  const payload = Buffer.alloc(size);
  payload.writeUInt32LE(number);
  return payload;
}

export const patterned = (size: number, salt = 0) =>
  Buffer.from(range(size).map((index) => (index * 7 + salt) % 251));

/** Build constants that collect garbage at every allocation, and overwrite freed memory. */
export const COLLECT_ALWAYS = { ASC_GC_GRANULARITY: 1, ASC_GC_IDLEFACTOR: 0, CHECK_HEAP: 1 };
