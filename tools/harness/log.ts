// Parses the lines of the kernel's log, some of which contain a machine-readable event.
import { EVENT_END, EVENT_START, type LogEvent } from "../abi.js";

export interface KernelEvent {
  kind: LogEvent;
  /** The meaning of these two numbers depends on `kind`: see kernel/abi/host.ts. */
  subject: number;
  value: number;
  /** The text that follows the event on its line. */
  text: string;
}

export interface LogLine {
  text: string;
  event?: KernelEvent;
}

const [START, END] = [EVENT_START, EVENT_END].map((code) => String.fromCharCode(code));
const WITH_EVENT = new RegExp(`^(.*)${START}(\\d+) (\\d+) (\\d+)${END}(.*)$`, "s");

export function parseLogLine(line: string): LogLine {
  const [, before, kind, subject, value, text = ""] = WITH_EVENT.exec(line) ?? [];
  if (before === undefined) return { text: line };
  return {
    text: before + text,
    event: { kind: Number(kind), subject: Number(subject), value: Number(value), text },
  };
}
