// The compiler processes. One that has done a job is kept for the next, which it then does several
// times faster: that is most of what `--watch` and marking a class gain.
import { type ChildProcess, fork } from "node:child_process";
import { bundle } from "../../bin/load.js";
import { ToolError, tether } from "../support/children.js";
import { CompileError } from "../support/errors.js";
import { TOOL_TIME_LIMIT_MS } from "./3_native/gcc.js";
import { compilerOptions } from "./asconfig.js";
import type { Job, JobResult, ModuleFacts } from "./modules.js";

/** binaryen never frees a name, so a process does not go on for ever. */
const JOBS_PER_PROCESS = 100;
/** Most of binaryen never runs, and what does is over before optimising it would pay. */
const FLAGS = [
  "--liftoff-only",
  "--wasm-lazy-validation",
  "--max-semi-space-size=64",
  "--min-semi-space-size=32",
];

interface Worker {
  child: ChildProcess;
  jobs: number;
}

const idle: Worker[] = [];
let script: Promise<string> | undefined;

async function startWorker(): Promise<Worker> {
  script ??= bundle("pipeline/compiler.ts");
  // Node would spend a while loading certificates that the compiler has no use for.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const child = fork(await script, {
    env,
    execArgv: FLAGS,
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  return { child, jobs: 0 };
}

/** An idle worker does not keep this process alive, and ends when it does. */
function setBusy({ child }: Worker, busy: boolean): void {
  for (const handle of [child, child.channel]) handle?.[busy ? "ref" : "unref"]();
}

/** Starts a compiler ahead of need, unless one is waiting. */
export async function warmUp(): Promise<void> {
  if (idle.length > 0) return;
  const worker = await startWorker();
  setBusy(worker, false);
  idle.push(worker);
}

function answerOf({ child }: Worker, job: Job): Promise<JobResult> {
  return new Promise((resolve, reject) => {
    let timedOut = false;
    // A busy compiler would not notice that we had gone.
    const guarding = setTimeout(() => tether(child), 5000);
    const timer = setTimeout(() => (timedOut = child.kill("SIGKILL")), TOOL_TIME_LIMIT_MS);
    const died = (code: unknown, signal?: string): void => {
      [timer, guarding].forEach(clearTimeout);
      reject(new ToolError("the compiler", `it ended with ${signal ?? String(code)}`, timedOut));
    };
    child.once("exit", died).once("message", (result: JobResult) => {
      [timer, guarding].forEach(clearTimeout);
      child.off("exit", died);
      resolve(result);
    });
    child.send(job, () => {});
  });
}

export async function compileToC(
  job: Omit<Job, "cwd" | "options"> & Partial<Pick<Job, "options">>,
): Promise<ModuleFacts> {
  const options = job.options ?? compilerOptions(job.module);
  const waiting = idle.pop();
  const worker = waiting?.child.connected ? waiting : await startWorker();
  setBusy(worker, true);
  const result = await answerOf(worker, { ...job, options, cwd: process.cwd() });
  setBusy(worker, false);
  // After an error, binaryen may be in any state.
  if ("error" in result || ++worker.jobs === JOBS_PER_PROCESS) worker.child.disconnect();
  else idle.push(worker);
  if ("error" in result)
    throw new CompileError(result.error, Object.keys(result.sources), result.sources);
  return result.facts;
}
