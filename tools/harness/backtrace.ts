// Turns the code addresses in the kernel's log into TypeScript functions, files and lines.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { binutil } from "../support/needs.js";
import { display, inPackage } from "../support/paths.js";

const FRAME = /^\[nucleo\] {5}at (0x[\da-f]+)$/;
/** The kernel's own reporting, which is on top of every backtrace and tells nothing. */
const REPORTING = /kernel\/(system\/(faults|report|scheduler)|user\/runtime)\.ts:/;

function shorten(place: string): string {
  const library = /\/std\/assembly\/(.*)/.exec(place);
  if (library) return `~lib/${library[1]}`;
  return place.startsWith(inPackage("kernel/"))
    ? path.relative(inPackage(), place)
    : display(place);
}

/** Passes log lines through in order, holding a backtrace's until it is complete. */
export class BacktraceTranslator {
  private addresses: string[] = [];
  private readonly known = new Map<string, string[]>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly symbols: string | undefined,
    private readonly emit: (line: string) => void,
  ) {}

  push(line: string): void {
    const address = this.symbols && FRAME.exec(line)?.[1];
    if (!address) {
      this.flush();
      return this.emit(line);
    }
    this.addresses.push(address);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.flush(), 50);
  }

  flush(): void {
    clearTimeout(this.timer);
    const addresses = this.addresses.splice(0);
    this.lookUp([...new Set(addresses)].filter((address) => !this.known.has(address)));
    const frames = addresses.flatMap((address) => this.known.get(address) ?? [address]);
    for (let index = 0, repeats; index < frames.length; index += repeats) {
      for (repeats = 1; frames[index + repeats] === frames[index];) repeats++;
      this.emit(`[nucleo]     at ${frames[index]}${repeats > 1 ? `, ${repeats} times` : ""}`);
    }
  }

  /** One address is several frames where gcc inlined functions, and none in our C. */
  private lookUp(addresses: string[]): void {
    if (!this.symbols || addresses.length === 0) return;
    const { stdout } = spawnSync(binutil("addr2line"), ["-afi", "-e", this.symbols, ...addresses], {
      encoding: "utf8",
    });
    (stdout ?? "")
      .split(/^0x[\da-f]{16}\n/m)
      .slice(1)
      .forEach((answer, index) => {
        const frames = [...answer.matchAll(/^(.+)\n(.+\.ts:\d+)/gm)]
          .filter(([, , place = ""]) => !REPORTING.test(place))
          .map(([, name, place = ""]) => `${name} (${shorten(place)})`);
        this.known.set(addresses[index] ?? "", frames);
      });
  }
}
