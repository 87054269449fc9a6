// Explains a failed check to a student: what happened, and at which line of the driver each process
// is.
import { ExitStatus, LogEvent, MAX_PROCESSES, MAX_SEMAPHORES } from "../abi.js";
import { framesAt } from "../harness/backtrace.js";
import type { KernelEvent } from "../harness/log.js";
import type { Build } from "../pipeline/build.js";
import { type Trial, linesOf } from "./trial.js";

const MAX_CLUES = 12;
const MAX_TOLD = 24;
/** No check makes nearly so many interrupts of its own. */
const STORM = 25_000;
const HEADS = [
  LogEvent.Panic,
  LogEvent.Aborted,
  LogEvent.Running,
  LogEvent.Ready,
  LogEvent.Waiting,
];

export interface Explanation {
  sent: string;
  expected: string;
  happened: string;
  /** Who waits on what and where, and the ring's positions. */
  state: string[];
  /** What the card and the driver had to say. */
  clues: string[];
}

/** The kernel's first process runs `init`, and a driver's others are for its interrupts. */
const nameOf = (process: number): string =>
  process <= MAX_PROCESSES
    ? `process ${process}`
    : process === MAX_PROCESSES + 1
      ? "init"
      : "the interrupt process";

/** The kernel's events tell what went wrong when the checks never got to say. */
function whatHappened({ status, events }: Trial): string {
  const all = (...kinds: LogEvent[]): KernelEvent[] =>
    events.filter(({ kind }) => kinds.includes(kind));
  const [panic] = all(LogEvent.Panic);
  if (panic) return `the kernel panicked: ${panic.text}`;
  const aborted = all(LogEvent.Aborted).find(({ subject }) => subject === 1);
  if (aborted) return `the caller was aborted: ${aborted.text}`;
  if (status !== ExitStatus.TimeOut) return `the machine stopped with status ${status}`;
  if (all(LogEvent.CardReady).length === 0) return "init never returned";
  if (all(LogEvent.Interrupts).some(({ value }) => value > STORM))
    return "interrupts never stopped: the driver never answers the interrupt by reading HEAD";
  if (all(LogEvent.Running, LogEvent.Ready).some(({ subject }) => subject > MAX_PROCESSES))
    return "the interrupt process never stopped running: it loops without waiting for an interrupt";
  return all(LogEvent.Running).length > 0
    ? "a call never blocked nor returned: it kept the CPU until time ran out"
    : "a call stayed blocked, with nothing left that could wake it";
}

/** An event that has a backtrace, with the innermost line of the driver in that. */
type Place = [KernelEvent, string];

function placesIn(events: KernelEvent[], symbols: string, source: string): Place[] {
  const addressOf = ({ subject }: KernelEvent): string => `0x${subject.toString(16)}`;
  const addresses = [
    ...new Set(events.filter(({ kind }) => kind === LogEvent.Frame).map(addressOf)),
  ];
  const frames = addresses.length > 0 ? framesAt(symbols, addresses) : [];
  const lines = source.split("\n");
  const places = new Map<KernelEvent, string>();
  let head: KernelEvent | undefined;
  for (const event of events) {
    if (HEADS.includes(event.kind)) head = event;
    if (event.kind !== LogEvent.Frame || !head || places.has(head)) continue;
    const own = frames[addresses.indexOf(addressOf(event))]?.find(
      ({ isLibrary, text }) => !isLibrary && /\bce\.ts:\d+\)$/.test(text),
    );
    const line = Number(/(\d+)\)$/.exec(own?.text ?? "")?.[1]);
    if (own) places.set(head, `ce.ts:${line}, \`${lines[line - 1]?.trim().slice(0, 100)}\``);
  }
  return [...places];
}

/** What happened and at which line, without the numbers that differ from one check to the next. */
function symptomOf(happened: string, places: Place[]): string {
  const gist = happened.replace(/0x[\da-f]+|\d+/g, "");
  // A driver can be stuck for many reasons, and the line tells them apart.
  const stuck = places.find(([{ kind, subject }]) => subject !== 0 && kind !== LogEvent.Aborted);
  return /blocked/.test(happened) ? `${gist} ${stuck?.[1]}` : gist;
}

function stateOf(trial: Trial, { shape }: Build, places: Place[], happened: string): string[] {
  const holders = new Map(
    linesOf(trial.story, "held").map((line) => [parseInt(line), line.replace(/^\d+ /, "")]),
  );
  // Aborts are often what a check wants, so only the last can matter, and only if it is the trouble.
  const lastAbort =
    /was aborted/.test(happened) && places.findLast(([{ kind }]) => kind === LogEvent.Aborted)?.[0];
  const lines = places.flatMap(([event, place]) => {
    const { kind, subject, value, text } = event;
    const who = nameOf(subject);
    if (kind === LogEvent.Panic) return [`the panic came at ${place}`];
    if (kind === LogEvent.Aborted)
      return event === lastAbort ? [`${who} was aborted at ${place}: ${text}`] : [];
    if (subject === 0) return [`the marker struck at ${place}`];
    if (kind !== LogEvent.Waiting || value < MAX_SEMAPHORES) return [`${who} is at ${place}`];
    const name = /, (?!unnamed$)([^,]*)$/.exec(text)?.[1];
    const holder = holders.get(value);
    const semaphore = name ? `the semaphore "${name}"` : "that semaphore";
    return [
      `${who} waits at ${place}; ${semaphore} ${holder ? `is held by ${holder}` : "has no token"}`,
    ];
  });
  const ring = trial.events.filter(({ kind }) => kind === LogEvent.Ring).map(({ text }) => text);
  return [...lines, ...(shape?.sends ? linesOf(trial.story, "sending") : ring)];
}

/** What was done in a walk; if it could not be made short, its end. */
function storyOf({ story }: Trial): string[] {
  const all = linesOf(story, "then");
  return all.length > MAX_TOLD
    ? [`${all.length - MAX_TOLD + 1} moves`, ...all.slice(1 - MAX_TOLD)]
    : all;
}

/** `source` is the driver's text. */
export function explain(
  trial: Trial,
  built: Build,
  source: string,
): Explanation & { symptom: string } {
  const last = (label: string): string | undefined => linesOf(trial.story, label).at(-1);
  const happened = last("happened") ?? whatHappened(trial);
  const walked = storyOf(trial);
  const places = placesIn(trial.events, built.symbols, source);
  const logged = trial.logged.map((text) => `[io] ${text}`);
  return {
    sent: walked.join("; ") || (last("sent") ?? "nothing yet"),
    expected:
      walked.length > 0
        ? "each call does as the task says"
        : (last("expected") ?? "the driver starts, and lets the program run"),
    happened,
    symptom: symptomOf(happened, places),
    state: stateOf(trial, built, places, happened),
    clues: [...new Set([...logged, ...trial.mistakes.map((sentence) => `ce: ${sentence}`)])].slice(
      -MAX_CLUES,
    ),
  };
}
