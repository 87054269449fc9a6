// Works out how the user can run `nucleo` from the current folder, for messages that suggest a command.
import fs from "node:fs";
import path from "node:path";
import { display, inPackage } from "./paths.js";

/** The script in the package's root folder that runs the command. */
export const LAUNCHER = "nucleo";

/** Quotes text for a POSIX shell, unless it needs no quotes. */
export const shellWord = (text: string): string =>
  /^[\w./][\w./-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** npm adds node_modules/.bin to PATH only while it runs a script, so that folder does not count. */
function isInstalled(): boolean {
  const found = (process.env.PATH ?? "")
    .split(path.delimiter)
    .filter((folder) => !folder.endsWith("node_modules/.bin"))
    .map((folder) => path.resolve(folder, LAUNCHER))
    .find((file) => fs.existsSync(file));
  const entryPoints = [inPackage("bin/nucleo.js"), inPackage(LAUNCHER)];
  return !!found && entryPoints.includes(fs.realpathSync(found));
}

/** `nucleo` if this package is on PATH, and otherwise a path such as `./nucleo`. */
export function commandName(): string {
  if (isInstalled()) return LAUNCHER;
  const launcher = display(inPackage(LAUNCHER));
  return shellWord(launcher.includes("/") ? launcher : `./${launcher}`);
}
