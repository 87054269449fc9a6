// Runs steps 1 and 2 for each job that it is sent. It is a process of its own so that kernel and
// program compile side by side, and so that a source that sends the compiler astray can be stopped.
import { CompileError } from "../support/errors.js";
import { compile } from "./1_wasm/compile.js";
import { explainCrash, format } from "./1_wasm/diagnostics/messages.js";
import { Sources } from "./1_wasm/sources.js";
import { lower } from "./2_c/wasm2c.js";
import type { Job, JobResult } from "./modules.js";

function failure(error: unknown, job: Job, sources: Sources): JobResult {
  process.chdir(job.cwd);
  const ownFile = job.program ?? job.driver;
  if (!(error instanceof CompileError) && !ownFile) throw error;
  const text =
    error instanceof CompileError ? error.message : format(explainCrash(sources), ownFile);
  return { error: text, sources: sources.hashes };
}

process.on("message", async (job: Job) => {
  process.chdir(job.cwd);
  const sources = new Sources(job.library, job);
  const answer = (result: JobResult): unknown => process.send?.(result);
  // Every failure comes here, even wasm2c running out of stack, which no promise of ours would see.
  process.removeAllListeners("unhandledRejection");
  process.on("unhandledRejection", (error) => answer(failure(error, job, sources)));
  answer({ facts: await lower(await compile(job.module, job, sources), job) });
});
// Leaving normally would wait for V8 to finish optimising code that has already run.
process.on("disconnect", () => process.exit(0));
