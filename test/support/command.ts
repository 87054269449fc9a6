// Runs commands, including `nucleo`, from a test.
import fs from "node:fs";
import path from "node:path";
import { type Options, execa } from "execa";
import { onTestFinished } from "vitest";
import { Feed, eachLine } from "../../tools/harness/feed.js";
import { TIMEOUT_MS } from "./timeouts.js";
import { scratchFile } from "./guest.js";

export const NUCLEO = path.resolve("bin/nucleo.js");
export const HELLO = path.resolve("examples/hello.ts");

/** Runs a command, and kills it when the test ends. It never throws: check `exitCode`. */
export function launch(command: string, args: string[], options: Options = {}) {
  const child = execa(command, args, {
    reject: false,
    stripFinalNewline: false,
    timeout: TIMEOUT_MS.command,
    ...options,
  });
  onTestFinished(async () => {
    child.kill();
    const { timedOut, message } = await child;
    if (timedOut) console.error(message);
  });
  return child as ReturnType<typeof execa<{ encoding: "utf8" }>>;
}

export const nucleo = (args: string[], options: Options = {}) =>
  launch(process.execPath, [NUCLEO, ...args], options);

/** Returns a function that waits for the next line of the stream that contains some text. */
export function watch(stream: NodeJS.ReadableStream) {
  const feed = new Feed<string>();
  eachLine(stream as never, (line) => feed.push(line));
  stream.on("close", () => feed.end());
  return async (text: string) => {
    const line = await feed.next((candidate) => candidate.includes(text));
    if (line === undefined) throw new Error(`no line had "${text}":\n${feed.items.join("\n")}`);
    return line;
  };
}

export const jsonLines = (...entries: object[]) =>
  entries.map((entry) => `${JSON.stringify(entry)}\n`).join("");

/** Creates a shell script of this name, and returns its folder, to be put on PATH. */
export function fakeCommand(name: string, script = "") {
  const file = scratchFile(name, `#!/bin/sh\n${script}\n`);
  fs.chmodSync(file, 0o755);
  return path.dirname(file);
}
