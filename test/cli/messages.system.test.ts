// `nucleo run --messages` with a long file, and with waits between the messages.
import fs from "node:fs";
import { expect, test } from "vitest";
import { NUCLEO, jsonLines, launch, nucleo } from "../support/command.js";
import { numbered, range, scratchFile } from "../support/guest.js";

const NETWORK = "test/guests/network.ts";

test("100,000 messages, far more than the heap could hold, arrive in order", async () => {
  const entries = range(100_000).map((count) =>
    jsonLines({ src: 1, hex: numbered(count, 400).toString("hex") }),
  );
  const args = [
    "--max-old-space-size=32",
    NUCLEO,
    "run",
    NETWORK,
    "--messages",
    scratchFile("m.jsonl", entries.join("")),
  ];
  const { exitCode, stdout } = await launch(process.execPath, args, { input: "sequence 100000" });
  expect([exitCode, stdout]).toEqual([0, "sequence 100000\n100000 in order\nnothing leaked\n"]);
});

/**
 * The ring holds 7 of 13 messages, so only the wait before the eighth decides whether any is lost.
 * It goes by the host's clock, and is made long enough for a busy host.
 */
function runLossy(program: string, messages: object[], input = "") {
  const patient = messages.with(7, { ...messages[7], after: 5000 });
  const file = scratchFile("m.json", JSON.stringify(patient, null, 2));
  return nucleo(["run", program, "--messages", file, "--lossy", "--timeout", "60"], { input });
}

test("with `after`, --lossy loses none of 13 messages", async () => {
  const entries = range(13).map((count) => ({
    src: 1,
    hex: numbered(count).toString("hex"),
    after: 60,
  }));
  expect((await runLossy(NETWORK, entries, "sequence 13\n")).stdout).toContain("13 in order");
});

test("the exam's scenario runs on a card that drops", async () => {
  const lines = fs.readFileSync("examples/exam.jsonl", "utf8").trim().split("\n");
  const { exitCode, stdout, stderr } = await runLossy(
    "examples/exam.ts",
    lines.map((line) => JSON.parse(line)),
  );
  expect([exitCode, stdout]).toEqual([
    0,
    expect.stringMatching(/\n13 of 13 messages are right\n$/),
  ]);
  expect(stdout).not.toContain("survived");
  expect(stderr.match(/aborted: bad pointer.*\n.* at \w+ \(examples\/exam.ts:/g)).toHaveLength(5);
});
