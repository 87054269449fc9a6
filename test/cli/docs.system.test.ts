// The commands that the manual shows.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import type { Trace } from "../../tools/trace/events.js";
import { Replay } from "../../tools/trace/replay.js";
import { nucleo } from "../support/command.js";
import { scratch } from "../support/guest.js";

const read = (file: string) => fs.readFileSync(file, "utf8");

test("the tour's command gives a trace that tells its story", async () => {
  const page = path.join(scratch(), "ring.html");
  const [, command] = /^ {4}npm run -s nucleo -- (.*) ring.html$/m.exec(read("docs/tour.md"))!;
  expect((await nucleo([...command.split(" "), page])).exitCode).toBe(0);
  const { events, ...subject } = JSON.parse(
    /application\/json">([^<]*)/.exec(read(page))![1],
  ) as Trace;
  expect(new Replay(events, subject).sentences.join("\n")).toMatch(
    /writes 7 to TAIL[^]*calls receive[^]*no token in messages[^]*moves HEAD to \d[^]*is masked[^]*reads HEAD[^]*signals messages[^]*writes \d to TAIL[^]*receive returns true/,
  );
});
