// `npm test` may use only what `npm start` installs. To enforce that on a machine that has more,
// every other command is hidden behind a script that fails.
import fs from "node:fs";
import path from "node:path";
import { afterAll } from "vitest";
import { NEEDS, type Need } from "../../tools/support/host_requirements.js";
import { temporaryFolder } from "../../tools/support/paths.js";

const commandsOf = (...needs: Need[][]) =>
  needs.flatMap((list) => list.map(({ what }) => what)).filter((name) => /^[\w-]+$/.test(name));

const allowed = commandsOf(NEEDS.compiler, NEEDS.qemuBuild);
const hidden = commandsOf(NEEDS.debug, NEEDS.image, NEEDS.bench, NEEDS.tests).filter(
  (name) => !allowed.includes(name),
);
const SCRIPT = `#!/bin/sh
echo "npm start does not install \${0##*/}: move this test to a *.system.test.ts file" >&2
exit 127
`;

const folder = temporaryFolder();
for (const name of hidden) fs.writeFileSync(path.join(folder, name), SCRIPT, { mode: 0o755 });
process.env.PATH = `${folder}${path.delimiter}${process.env.PATH}`;
afterAll(() => fs.rmSync(folder, { recursive: true }));
