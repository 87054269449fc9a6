// Downloads one file and checks its SHA-256. It uses curl, which follows the user's proxy and
// certificate settings.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { pipeline } from "node:stream/promises";
import { NetworkError } from "./apt.js";
import { ToolError, run } from "./child_processes.js";
import { UserError } from "./errors.js";
import { NEEDS, ensure } from "./host_requirements.js";
import { progress } from "./progress.js";

export interface Download {
  url: string;
  sha256: string;
}

/** The file is deleted if the download fails or its hash is wrong. */
export async function download({ url, sha256 }: Download, file: string): Promise<void> {
  await ensure(NEEDS.download);
  const report = progress(`downloading ${url.split("/").at(-1)}`);
  const timeouts = ["--connect-timeout", "30", "--speed-limit", "1", "--speed-time", "60"];
  try {
    await run("curl", ["--fail", "--location", "--progress-bar", ...timeouts, "-o", file, url], {
      // curl reads this variable only in lower case.
      env: { http_proxy: process.env.http_proxy ?? process.env.HTTP_PROXY },
      onLog(text) {
        for (const [, percent] of text.matchAll(/(\d+)[.,]\d%/g)) report(Number(percent), 100);
      },
    });
    const digest = createHash("sha256");
    await pipeline(fs.createReadStream(file), digest);
    const found = digest.digest("hex");
    if (found !== sha256)
      throw new UserError(`${url} is not the right file: its SHA-256 is ${found}, not ${sha256}`);
  } catch (error) {
    fs.rmSync(file, { force: true });
    if (!(error instanceof ToolError)) throw error;
    const cause = /curl: \(\d+\) (.*)/.exec(error.output)?.[1] ?? error.output;
    throw new NetworkError(
      `cannot download ${url}: ${cause}\nCheck the network connection, or set https_proxy.`,
    );
  }
}
