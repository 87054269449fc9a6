// Translates the code addresses in the kernel's log into TypeScript functions, files and lines.
import { spawnSync } from "node:child_process";
import { LogEvent } from "../abi.js";
import { binutil } from "../support/host.js";
import { type Frame, parseFrames } from "../pipeline/line_table.js";
import type { LogLine } from "./log.js";

/** The frames at each address, innermost first. */
export function framesAt(symbols: string, addresses: string[]): Frame[][] {
  const { stdout } = spawnSync(binutil("addr2line"), ["-afi", "-e", symbols, ...addresses], {
    encoding: "utf8",
  });
  return parseFrames(stdout ?? "");
}

/**
 * Passes log lines through in order. The lines of a backtrace are held back until it is complete,
 * then translated.
 */
export class BacktraceTranslator {
  private addresses: string[] = [];
  private readonly known = new Map<string, Frame[]>();
  /**
   * True for an aborted process, whose backtrace starts at the first frame in the user's own code.
   */
  private skipLibrary = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly symbols: string | undefined,
    private readonly emit: (line: LogLine) => void,
  ) {}

  push(line: LogLine): void {
    if (!this.symbols || line.event?.kind !== LogEvent.Frame) {
      this.flush();
      this.skipLibrary = line.event?.kind === LogEvent.Aborted;
      return this.emit(line);
    }
    this.addresses.push(`0x${line.event.subject.toString(16)}`);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.flush(), 50);
  }

  flush(): void {
    clearTimeout(this.timer);
    const addresses = this.addresses.splice(0);
    this.lookUp([...new Set(addresses)].filter((address) => !this.known.has(address)));
    const all = addresses.flatMap((text) => this.known.get(text) ?? [{ text, isLibrary: false }]);
    const first = this.skipLibrary ? all.findIndex(({ isLibrary }) => !isLibrary) : 0;
    const frames = all.slice(Math.max(first, 0)).map(({ text }) => text);
    if (all.length > 0) this.skipLibrary = false;
    for (let index = 0, repeats; index < frames.length; index += repeats) {
      for (repeats = 1; frames[index + repeats] === frames[index];) repeats++;
      const text = `at ${frames[index]}${repeats > 1 ? `, ${repeats} times` : ""}`;
      const event = { kind: LogEvent.Frame, subject: 0, value: 0, text };
      this.emit({ text: `[nucleo]     ${text}`, event });
    }
  }

  private lookUp(addresses: string[]): void {
    if (!this.symbols || addresses.length === 0) return;
    framesAt(this.symbols, addresses).forEach((frames, index) =>
      this.known.set(addresses[index] ?? "", frames),
    );
  }
}
