// Generates the `nucleo` script of an exercise folder, so that the commands in its task work there.
import { shellWord } from "../support/command_name.js";
import { inPackage } from "../support/paths.js";

/** A folder may be copied to a student's computer, where the package is somewhere else. */
export const launcherScript = (): string => `#!/bin/sh
# Runs the copy of nucleo that wrote this folder or, on another computer, the one on PATH.
entry=${shellWord(inPackage("bin/nucleo.js"))}
[ -f "$entry" ] && exec node "$entry" "$@"
installed=$(command -v nucleo) && ! [ "$installed" -ef "$0" ] && exec "$installed" "$@"
echo "nucleo is not installed here. To install it, see docs/setup.md in a clone of nucleo-ts." >&2
exit 2
`;
