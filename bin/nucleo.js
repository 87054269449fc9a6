#!/usr/bin/env node
import { cacheRoot, installNpmPackages, load } from "./load.js";

try {
  installNpmPackages();
  await load("cli.ts");
} catch (error) {
  const { message, path } = /** @type {NodeJS.ErrnoException} */ (error);
  console.error(`nucleo: ${message}`);
  if (path?.startsWith(cacheRoot) || (path && cacheRoot.startsWith(path))) {
    console.error("Set NUCLEO_CACHE to a folder that you can write to.");
  }
  process.exit(2);
}
