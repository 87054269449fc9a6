// Turns what asc reports into errors that a TypeScript programmer can act on.
import type { Range } from "assemblyscript";
import { display } from "../../../support/paths.js";
import type { Library } from "../../library.js";
import type { ModuleFacts } from "../../modules.js";
import { advise } from "./error_advice.js";
import type { SourceFile, Sources } from "../sources.js";

const MAX_ERRORS = 20;
/** Far deeper than people nest code, and shallower than what exhausts the compiler's stack. */
const SUSPICIOUS_DEPTH = 100;

export interface Problem {
  message: string;
  source?: SourceFile;
  /** Offsets in the source's text. */
  start?: number;
  end?: number;
}

export interface Context {
  stage: "parse" | "compile" | "crash";
  sources: Sources;
  /** The program or the driver. */
  ownFile: string | undefined;
  library: Library;
  isDriver: boolean;
}

/** The first of these ranges that is in the user's code; failing that, the first. */
export function placeOf(
  sources: Sources,
  ...ranges: (Range | null | undefined)[]
): Omit<Problem, "message"> {
  const places = ranges.flatMap((range) =>
    range
      ? [{ source: sources.get(range.source.normalizedPath), start: range.start, end: range.end }]
      : [],
  );
  return places.find(({ source }) => source?.owner === "user") ?? places[0] ?? {};
}

function reword({ message, source, start = 0, end = 0 }: Problem, context: Context): string {
  const text = source?.text ?? "";
  const [before, after] = [text.slice(Math.max(0, start - 2000), start), text.slice(end, end + 80)];
  return advise({ ...context, message, code: text.slice(start, end), before, after });
}

/** asc goes on after an error, with "auto" for the type that it lacks. What it says then is noise. */
function withoutEchoes(reported: Problem[]): Problem[] {
  const first = reported.filter(
    ({ message, source, start }, index) =>
      !/'auto'/.test(message) &&
      (start === undefined ||
        !reported
          .slice(0, index)
          .some(
            (each) =>
              each.source === source && each.start === start && !/'auto'/.test(each.message),
          )),
  );
  return first.length > 0 ? first : reported;
}

/** An error in the user's files makes others in ours, which would only mislead. */
function usersFirst(reported: Problem[]): Problem[] {
  const theirs = reported.filter(({ source }) => source?.owner !== "nucleo");
  return theirs.length > 0 ? theirs : reported;
}

/** Errors in our own files that are about how a driver joins them, said of the user's file instead. */
function atTheSeam(reported: Problem[]): Problem[] {
  const ours = reported.filter(({ source }) => source?.owner === "nucleo");
  if (ours.some(({ source }) => source?.file === "nucleo/exercise"))
    return [
      {
        message:
          '"nucleo/exercise" needs the driver of an exercise that has a primitives.ts: add --driver and its folder',
      },
    ];
  if (ours.length < reported.length) return [];
  const missing = ours.flatMap(
    ({ message }) =>
      /(?<=\/ce\/ce' has no exported member ')\w+|\w+(?=' does not exist on type '(.*\/)?ce')/.exec(
        message,
      )?.[0] ?? [],
  );
  if (missing.length > 0)
    return missing.map((name) => ({ message: `the driver must export a function \`${name}\`` }));
  return ours.flatMap(({ source, start }) => {
    const called =
      source?.file.endsWith(".glue.ts") &&
      [...source.text.slice(0, start).matchAll(/function exercise_(.*) \{/g)].at(-1);
    return called
      ? [{ message: `the driver's function must be as in primitives.ts: \`${called[1]}\`` }]
      : [];
  });
}

/** A crash that no habit explains. Very deep nesting is the usual cause. */
export function explainCrash(sources: Sources, crash: Omit<Problem, "message"> = {}): Problem {
  let deepest = { depth: 0, ...crash };
  for (const source of sources.users) {
    // Each operator of a chain nests too, until its statement ends.
    let [brackets, chain] = [0, 0];
    for (const { 0: token, index: start } of source.text.matchAll(/[-+*|&?.([{}\]);,]|\belse\b/g)) {
      if ("([{".includes(token)) brackets++;
      else if (")]}".includes(token)) brackets--;
      else
        chain =
          ";,".includes(token) && !/^\s*}?\s*else\b/.test(source.text.slice(start + 1, start + 80))
            ? 0
            : chain + 1;
      if (brackets + chain > deepest.depth) deepest = { depth: brackets + chain, source, start };
    }
  }
  return deepest.depth > SUSPICIOUS_DEPTH
    ? {
        ...deepest,
        message:
          "this is nested too deeply to compile: split it into smaller statements or functions",
      }
    : {
        ...crash,
        message:
          "the AssemblyScript compiler cannot handle this code: try writing it in smaller steps, each with its type",
      };
}

/** What follows the file's name: `:line:column: error: message`, then the line with a mark under the place. */
function remark(kind: string, message: string, { text }: SourceFile, start = 0): string {
  const before = text.slice(0, start).split("\n");
  const lead = before.at(-1) ?? "";
  const line = (lead + (text.slice(start).split("\n", 1)[0] ?? "")).trimEnd();
  const excerpt = line.length > 200 ? "" : `\n    ${line}\n    ${lead.replace(/[^\t]/g, " ")}^`;
  return `:${before.length}:${lead.length + 1}: ${kind}: ${message}${excerpt}`;
}

export function format({ message, source, start }: Problem, ownFile = "kernel"): string {
  if (!source) return `${display(ownFile)}: error: ${message}`;
  return display(source.file) + remark("error", message, source, start);
}

/** Only those in the user's own code: a library from npm is not theirs to mend. */
export function describeWarnings(reported: Problem[]): ModuleFacts["warnings"] {
  const all = reported.flatMap(({ message, source, start }): ModuleFacts["warnings"] => {
    if (source?.owner !== "user" || source.isPackage) return [];
    return [
      [source.file, remark("warning", message.replace(/^User-defined: /, ""), source, start)],
    ];
  });
  return [...new Map(all.map((each) => [each.join(), each])).values()].slice(0, MAX_ERRORS);
}

export async function describeProblems(reported: Problem[], context: Context): Promise<string> {
  const seam = atTheSeam(reported).map((each) => format(each, context.ownFile));
  if (seam.length > 0) return [...new Set(seam)].join("\n");
  // TypeScript's own parser is large, so only a failed build loads it.
  const { habitsIn } = await import("./typescript_hints.js");
  const habits = context.sources.users.flatMap((source) =>
    habitsIn(source, reported, context.stage),
  );
  // asc's complaints about a habit are many and obscure, and after a syntax error they go on.
  const isExplained = ({ source, start = 0, message }: Problem): boolean =>
    !/^File '/.test(message) &&
    habits.some(
      (habit) =>
        habit.source === source &&
        (context.stage === "parse" || (start >= habit.from && start <= habit.to)),
    );
  const rest =
    context.stage === "crash"
      ? habits.length > 0
        ? []
        : [explainCrash(context.sources, reported[0])]
      : withoutEchoes(usersFirst(reported))
          .filter((each) => !isExplained(each))
          .map((each) => ({ ...each, message: reword(each, context) }));
  const inOrder = [...habits, ...rest].sort(
    (a, b) =>
      (a.source?.file ?? "").localeCompare(b.source?.file ?? "") || (a.start ?? 0) - (b.start ?? 0),
  );
  return [...new Set(inOrder.map((each) => format(each, context.ownFile)))]
    .slice(0, MAX_ERRORS)
    .join("\n");
}
