// `nucleo bench`: runs the benchmark, and prints or saves its results.
import os from "node:os";
import { limit, linux, nucleo } from "../bench/contenders.js";
import { Benchmark } from "../bench/measure.js";
import { chart, table } from "../bench/report.js";
import { ceQemu } from "../qemu/build.js";
import { run } from "../support/child_processes.js";
import { checkOutput, writeOutput } from "../support/output.js";

export interface BenchOptions {
  linux: boolean;
  quick?: boolean;
  json?: string | true;
  chart?: string;
}

export async function bench(options: BenchOptions): Promise<number> {
  for (const file of [options.json, options.chart])
    if (typeof file === "string") checkOutput(file, true);
  const qemu = (await run(await ceQemu(), ["--version"])).split("\n")[0];
  const contenders = [await limit(), await nucleo(), ...(options.linux ? [await linux()] : [])];
  const rows = await new Benchmark(contenders, !!options.quick).run();

  const host = `${os.cpus()[0]?.model}, ${os.availableParallelism()} cores`;
  const linuxVersion = contenders.find(({ name }) => name === "linux")?.kernel.split("vmlinuz-")[1];
  const json = `${JSON.stringify({ host, qemu, linux: linuxVersion, rows }, null, 2)}\n`;
  if (typeof options.json === "string") writeOutput(options.json, json, true);
  if (options.chart !== undefined) writeOutput(options.chart, chart(rows), true);
  const setting = [host, qemu, linuxVersion && `Linux ${linuxVersion}`].filter(Boolean).join("; ");
  process.stdout.write(
    options.json === true
      ? json
      : `${table(rows)}\n\n${setting}.\nEmulated time is not hardware time: only its ratios mean anything.\n`,
  );
  return 0;
}
