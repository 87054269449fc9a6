// `--pcap`, with tshark as the reader.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { HELLO, jsonLines, launch, nucleo } from "../support/command.js";
import { patterned, scratch, scratchFile } from "../support/guest.js";

test("--pcap is read by tshark with our dissector, and --messages takes it back in any format", async () => {
  const capture = path.join(scratch(), "capture.pcap");
  const messages = jsonLines(
    { src: "0xaabbccdd", text: "caffè" },
    { src: 5, hex: patterned(4084).toString("hex") },
    { src: 5, text: "bye" },
  );
  expect(
    (
      await nucleo([
        "run",
        "examples/echo.ts",
        "--messages",
        scratchFile("m.jsonl", messages),
        "--pcap",
        capture,
      ])
    ).exitCode,
  ).toBe(0);

  const fields = ["eth.dst", "ce.src", "ce.dst", "ce.len", "ce.text"].flatMap((field) => [
    "-e",
    field,
  ]);
  const { stdout } = await launch("tshark", [
    "-n",
    "-X",
    "lua_script:tools/net/ce.lua",
    "-r",
    capture,
    "-T",
    "fields",
    ...fields,
  ]);
  expect(
    stdout
      .trimEnd()
      .split("\n")
      .map((line) => line.trimEnd().split("\t")),
  ).toEqual([
    ["02:ce:00:00:00:01", "2864434397", "1", "6", "caffè"],
    ["02:ce:00:00:00:01", "5", "1", "4084"],
    ["02:ce:00:00:00:01", "5", "1", "3", "bye"],
    ["02:ce:aa:bb:cc:dd", "1", "2864434397", "6", "caffè"],
    ["02:ce:00:00:00:05", "1", "5", "4084"],
  ]);

  for (const format of ["pcap", "nsecpcap", "pcapng"]) {
    await launch("tshark", ["-n", "-r", capture, "-F", format, "-w", `${capture}.${format}`]);
    const replay = await nucleo(["run", HELLO, "--messages", `${capture}.${format}`]);
    expect(replay.stdout).toMatch(/from 2864434397: caffè\n[^]*from 5: bye\n$/);
    expect(replay.stderr).toContain("2 of the 5 messages are not for address 1");
  }
  fs.truncateSync(capture, 200);
  expect(await nucleo(["run", HELLO, "--messages", capture])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("packet 2: the capture is cut short"),
  });
});
