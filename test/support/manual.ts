// Reads the pages of the manual, and the examples in them.
import fs from "node:fs";

export const read = (file: string) => fs.readFileSync(file, "utf8");

export const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...fs.readdirSync("docs").map((name) => `docs/${name}`),
].filter((file) => file.endsWith(".md"));

export interface CodeBlock {
  language: string;
  text: string;
  /** The file name, if the paragraph before the block ends with "this as `name`:" or the like. */
  saveAs?: string;
}

export function codeBlocksOf(page: string): CodeBlock[] {
  const blocks = read(page).matchAll(/(?:\sas\s`([\w.]+)`:\n\n)?^```(\w*)\n([^]*?)^```/gm);
  return [...blocks].map(([, saveAs, language, text]) => ({ language, text, saveAs }));
}

/** The commands of a `console` block, each with the output that the block shows for it. */
export const commandsIn = ({ text }: CodeBlock) =>
  text
    .split(/^\$ /m)
    .slice(1)
    .map((part) => {
      const [command, ...shown] = part.trimEnd().split("\n");
      return { command, shown };
    });

/** Hides the numbers that depend on the host: times, free memory and physical addresses. */
const normalised = (line: string) =>
  line.replace(/[\d.]+ (ms|MiB)\b/g, "N $1").replace(/addr=0x\w+/, "addr=N");

/**
 * True if `shown` is what a terminal could show for these streams. The two streams may interleave
 * in any way. A line of "..." stands for any lines, and progress messages may be left out.
 */
export function couldBeShown(shown: string[], stdout: string, stderr: string) {
  const expected = shown.map(normalised);
  const [output, log] = [stdout, stderr].map((text) =>
    text ? text.trimEnd().split("\n").map(normalised) : [],
  );
  const tried = new Set<string>();
  const matches = (at: number, inOutput: number, inLog: number): boolean => {
    if (tried.has(`${at} ${inOutput} ${inLog}`)) return false;
    tried.add(`${at} ${inOutput} ${inLog}`);
    const [line, nextOutput, nextLog] = [expected[at], output[inOutput], log[inLog]];
    if (line === undefined && nextOutput === undefined && nextLog === undefined) return true;
    const skips = line === "...";
    return (
      (skips && matches(at + 1, inOutput, inLog)) ||
      (nextOutput !== undefined &&
        (skips || line === nextOutput) &&
        matches(skips ? at : at + 1, inOutput + 1, inLog)) ||
      (nextLog !== undefined &&
        ((line === nextLog && matches(at + 1, inOutput, inLog + 1)) ||
          ((skips || nextLog.startsWith("nucleo: ")) && matches(at, inOutput, inLog + 1))))
    );
  };
  return matches(0, 0, 0);
}
