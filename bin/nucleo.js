#!/usr/bin/env node
// The `nucleo` command's entry point. It avoids new syntax, so that an old Node.js can at least
// print the version error.

/** @param {string} text */
function fail(text) {
  console.error(`nucleo: ${text}`);
  process.exit(2);
}

async function main() {
  const { cacheRoot, installNpmPackages, load } = await import("./load.js");
  try {
    installNpmPackages();
    await load("cli.ts");
  } catch (error) {
    const { message, path } = /** @type {NodeJS.ErrnoException} */ (error);
    const inCache = path && (path.startsWith(cacheRoot) || cacheRoot.startsWith(path));
    fail(inCache ? `${message}\nSet NUCLEO_CACHE to a folder that you can write to.` : message);
  }
}

if (parseInt(process.versions.node) < 20) {
  fail(`this is Node.js ${process.versions.node}; install version 20 or later, from nodejs.org`);
}
// Ignore errors on standard error until the command installs its own handler for them.
process.stderr.on("error", () => {});
void main();
