// Puts a failed trial into words: what happened, what caused it, and at which lines of the driver.
import { ExitStatus, LogEvent, MAX_PROCESSES, MAX_SEMAPHORES } from "../abi.js";
import { framesAt } from "../harness/backtrace.js";
import type { KernelEvent } from "../harness/log.js";
import type { Build } from "../pipeline/build.js";
import type { Trial } from "./trial.js";

const MAX_CLUES = 12;
const MAX_MOVES_SHOWN = 24;

export interface Explanation {
  sent: string;
  expected: string;
  happened: string;
  /** Where each process waits, and the device's registers. */
  state: string[];
  /** What the driver logged, and what the card complained of. */
  clues: string[];
}

/** A mistake in one sentence, with its line if that is known. */
export interface Finding {
  text: string;
  line?: number;
  code?: string;
}

export interface Evidence {
  explanation: Explanation;
  /** The likely cause, followed by any other mistakes in `init`. */
  findings: [Finding, ...Finding[]];
  /** Equal for failures that look alike. */
  symptom: string;
}

const OUTCOMES = {
  failed: "",
  panic: "the kernel panicked",
  handlerPanics: "the kernel panicked",
  aborted: "the caller was aborted",
  stopped: "the machine stopped before the check had finished",
  initHangs: "init never returned",
  handlerSpins: "the interrupt process never stopped running",
  spins: "a call neither blocked nor returned: it kept the CPU until time ran out",
  blocked: "a call stayed blocked, with nothing left that could wake it",
};

/** If the check could not report a failure itself, the kernel's events show what went wrong. */
export function outcomeOf(trial: Trial): keyof typeof OUTCOMES {
  const active = trial.eventsOf(LogEvent.Running, LogEvent.Ready);
  if (trial.last("failed")) return "failed";
  const [panic] = trial.eventsOf(LogEvent.Panic);
  if (panic) return panic.subject > MAX_PROCESSES + 1 ? "handlerPanics" : "panic";
  if (trial.eventsOf(LogEvent.Aborted).some(({ subject }) => subject === 1)) return "aborted";
  if (trial.status !== ExitStatus.TimeOut) return "stopped";
  if (trial.eventsOf(LogEvent.CardReady).length === 0) return "initHangs";
  // In a flood of interrupts, the time may run out in the moment between two of them.
  const isFlood = mistakesIn(trial).some(({ role }) => role === "@Batches");
  if (isFlood || active.some(({ subject }) => subject > MAX_PROCESSES)) return "handlerSpins";
  return active.length > 0 ? "spins" : "blocked";
}

/** The mistakes that the kernel saw. One in `init` does not explain why a bad call was accepted. */
export function mistakesIn(trial: Trial): { role: string; line: number; text: string }[] {
  const logged = trial.eventsOf(LogEvent.Mistake).map(({ text }) => text);
  return logged.flatMap((sentence, index) => {
    const [role = "", line] = logged[index - 1]?.split(",") ?? [];
    // A complaint of a TypeScript device is given by its number.
    const text = sentence.replace(/^#(\d+)$/, (_, at) => trial.complaints[Number(at)] ?? "");
    const isMoot = role === "@Setup" && trial.last("badCall");
    return index % 2 === 0 || isMoot ? [] : { role, line: Number(line), text };
  });
}

/** For each event that is followed by a backtrace, the innermost line of the driver in it. */
function linesOf(trial: Trial, symbols: string): Map<KernelEvent | undefined, number> {
  const traced = trial.eventsOf(LogEvent.Frame);
  const addresses = traced.map(({ subject }) => `0x${subject.toString(16)}`);
  const frames = traced.length > 0 ? framesAt(symbols, addresses) : [];
  const lines = new Map<KernelEvent | undefined, number>();
  let head: KernelEvent | undefined;
  for (const event of trial.events) {
    if (event.kind !== LogEvent.Frame) head = event;
    const own = frames[traced.indexOf(event)]?.find(({ isLibrary }) => !isLibrary);
    const line = /\bce\.ts:(\d+)\)$/.exec(own?.text ?? "")?.[1];
    if (head && line && !lines.has(head)) lines.set(head, Number(line));
  }
  return lines;
}

export const placeOf = ({ line, code }: Omit<Finding, "text">): string =>
  `ce.ts:${line}, \`${code}\``;

/** The kernel's first process runs `init`, and a driver's other processes handle its interrupts. */
function nameOf(process: number): string {
  if (process <= MAX_PROCESSES) return `process ${process}`;
  return process === MAX_PROCESSES + 1 ? "init" : "the interrupt process";
}

function storyOf(trial: Trial): string {
  const moves = trial.all("story").flat();
  const hidden = moves.length - MAX_MOVES_SHOWN;
  return (hidden > 0 ? moves.toSpliced(0, hidden, `${hidden} earlier events`) : moves).join("; ");
}

/** `source` is the driver's text. A mistake is left out if `isRelevant` rejects its role. */
export function explain(
  trial: Trial,
  { symbols, shape }: Build,
  source: string,
  isRelevant: (role: string) => boolean = () => true,
): Evidence {
  const lines = linesOf(trial, symbols);
  const at = (line?: number): Omit<Finding, "text"> =>
    line ? { line, code: source.split("\n")[line - 1]?.trim().slice(0, 100) } : {};
  const where = (event: KernelEvent): string => placeOf(at(lines.get(event)));
  const located = (...kinds: LogEvent[]): KernelEvent[] =>
    trial.eventsOf(...kinds).filter((event) => lines.has(event));

  const outcome = outcomeOf(trial);
  const victim = outcome === "aborted" ? 1 : Number(trial.last("aborted")?.[0]);
  const fault =
    trial.eventsOf(LogEvent.Panic)[0] ??
    trial.eventsOf(LogEvent.Aborted).findLast(({ subject }) => subject === victim);
  const summary = trial.last("failed")?.slice(1).join(" ") ?? OUTCOMES[outcome];
  const happened = fault ? `${summary}: ${fault.text}` : summary;

  const roles = [trial.last("race")?.[0], ...trial.all("item").map(([, role]) => role)];
  const race = roles.findLast((role) => role === "@Locking" || role === "@DeviceRace");
  const step = race ? Number(trial.eventsOf(LogEvent.RaceStep)[0]?.text) : 0;
  const device = shape?.device ? "device" : "card";
  const raced = race === "@Locking" ? "a caller was preempted" : `the ${device} acted`;
  const waiting = located(LogEvent.Waiting).filter(({ value }) => value >= MAX_SEMAPHORES);
  const running = located(LogEvent.Running, LogEvent.Ready);
  const state = [
    ...(fault && lines.has(fault) ? [`it happened at ${where(fault)}`] : []),
    ...(step ? [`${raced} at ${placeOf(at(step))}`] : []),
    ...running.map((event) => `${nameOf(event.subject)} is at ${where(event)}`),
    ...waiting.map((event) => `${nameOf(event.subject)} waits at ${where(event)}`),
    ...trial.eventsOf(LogEvent.Ring).map(({ text }) => text),
  ];

  const mistakes = mistakesIn(trial).filter(({ role }) => isRelevant(role));
  const unique = new Map(mistakes.map(({ text, line }) => [text, { text, ...at(line) }]));
  const failedAt = lines.get(fault ?? running[0]) ?? step;
  const [cause = { text: happened, ...at(failedAt) }, ...others] = unique.values();
  // A driver can be stuck for many reasons, and the line at which it waits tells them apart.
  const line = mistakes[0]?.line ?? (trial.last("stalled") && lines.get(waiting[0]));
  // The card describes the same mistakes in terms of its hardware, which a beginner may not know.
  const complaints = mistakes.length > 0 ? [] : trial.complaints;
  const clues = new Set([
    ...trial.eventsOf(LogEvent.DriverSays).map(({ text }) => `[io] ${text}`),
    ...complaints.map((sentence) => `${shape?.device ? "device" : "ce"}: ${sentence}`),
  ]);
  const story = storyOf(trial);
  const promise = trial.last("expected")?.[0] ?? "the driver starts, and lets the program run";
  return {
    explanation: {
      sent: story || (trial.last("sent")?.[0] ?? "nothing yet"),
      expected: story ? "each call does as the task says" : promise,
      happened,
      state,
      clues: [...clues].slice(-MAX_CLUES),
    },
    findings: [cause, ...others],
    symptom: `${cause.text.replace(/0x[\da-f]+|\d+/g, "")} ${line || ""}`,
  };
}
