import path from "node:path";
import { type Options, execa } from "execa";
import { onTestFinished } from "vitest";
import { Feed, eachLine } from "../../tools/harness/feed.js";

export const NUCLEO = path.resolve("bin/nucleo.js");
export const HELLO = path.resolve("examples/hello.ts");

/** Runs a command for the length of the test. It never throws: look at `exitCode`. */
export function launch(command: string, args: string[], options: Options = {}) {
  const child = execa(command, args, { reject: false, stripFinalNewline: false, ...options });
  onTestFinished(async () => {
    child.kill();
    await child;
  });
  return child as ReturnType<typeof execa<{ encoding: "utf8" }>>;
}

export const nucleo = (args: string[], options: Options = {}) =>
  launch(process.execPath, [NUCLEO, ...args], options);

/** A way to wait for lines of a stream. */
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
