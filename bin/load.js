// Runs the TypeScript in tools/ without a build step. It installs the npm packages of a fresh
// checkout, bundles each entry point with esbuild, and caches the bundle under a hash of the
// sources.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import os from "node:os";
import path from "node:path";
import { URL, fileURLToPath, pathToFileURL } from "node:url";
import { hold, newDraft, publish } from "./cache_locks.js";
import { fastLoadingPlugin } from "./fast_loading_plugin.js";

export const packageRoot = path.dirname(path.dirname(fileURLToPath(import.meta.url)));

/** The folder where the user typed `npm run nucleo`. npm itself changes to the package's folder. */
export const typedIn =
  process.env.npm_lifecycle_event === "nucleo" &&
  process.env.npm_package_json === path.join(packageRoot, "package.json")
    ? process.env.INIT_CWD
    : undefined;

export const cacheRoot = path.resolve(
  typedIn ?? "",
  process.env.NUCLEO_CACHE ||
    path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), ".cache"), "nucleo"),
);

/** The packages that every run or every compilation needs. They load faster from the bundle. */
const BUNDLED = ["assemblyscript", "binaryen", "diff", "zod"];

/** In a checkout, runs `npm ci` unless node_modules already matches the lock file. */
export function installNpmPackages() {
  const lock = path.join(packageRoot, "package-lock.json");
  if (!fs.existsSync(lock)) return;
  /** @type {(file: string) => Record<string, { version?: string, optional?: boolean }>} */
  const packagesOf = (file) =>
    fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, "utf8")).packages : {};
  const installed = packagesOf(path.join(packageRoot, "node_modules", ".package-lock.json"));
  const current = Object.entries(packagesOf(lock)).every(
    ([name, { version, optional }]) => !name || optional || installed[name]?.version === version,
  );
  if (current) return;
  process.stderr.write("nucleo: installing npm packages\n");
  const args = ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--loglevel=error"];
  if (spawnSync("npm", args, { cwd: packageRoot, stdio: ["ignore", 2, 2] }).status !== 0) {
    throw new Error(`"npm ci" failed in ${packageRoot}: it needs the network the first time`);
  }
}

/**
 * Bundles a file of tools/, and returns the bundle's path.
 * @param {string} entry
 * @returns {Promise<string>}
 */
export async function bundle(entry) {
  const hash = createHash("sha256").update(packageRoot).update(entry);
  hash.update(fs.readFileSync(path.join(packageRoot, "package.json")));
  for (const folder of ["bin", "tools", "kernel/abi"].map((name) => path.join(packageRoot, name))) {
    for (const name of fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).sort()) {
      if (/\.[jt]s$/.test(name)) hash.update(name).update(fs.readFileSync(path.join(folder, name)));
    }
  }
  const folder = path.join(cacheRoot, "tools", hash.digest("hex").slice(0, 20));
  const main = path.join(folder, "main.mjs");
  if (hold(folder)) return importable(main);

  const draft = newDraft(path.dirname(folder));
  await createRequire(import.meta.url)("esbuild").build({
    absWorkingDir: packageRoot,
    entryPoints: { main: `./tools/${entry}` },
    outdir: draft,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    conditions: [],
    tsconfigRaw: {},
    plugins: [{ name: "leave-in-place", setup: keepExternal }, fastLoadingPlugin(draft)],
  });
  publish(draft, folder);
  return importable(main);
}

/**
 * Node cannot import a file whose path contains a backslash, so such a bundle is copied elsewhere.
 * @param {string} main
 */
function importable(main) {
  if (!main.includes("\\")) return main;
  const copy = fs.mkdtempSync("/tmp/nucleo-");
  process.once("exit", () => fs.rmSync(copy, { recursive: true, force: true }));
  fs.cpSync(path.dirname(main), copy, { recursive: true });
  return path.join(copy, path.basename(main));
}

/**
 * Keeps npm packages and the files of bin/ out of the bundle. The bundle is not beside
 * node_modules, so it imports them by full URL.
 * @param {import("esbuild").PluginBuild} build
 */
function keepExternal(build) {
  build.onResolve({ filter: /\/bin\/\w+\.js$/ }, ({ path: name }) => ({
    path: new URL(path.basename(name), import.meta.url).href,
    external: true,
  }));
  build.onResolve({ filter: /^[@a-z]/ }, async ({ path: name, kind, resolveDir, pluginData }) => {
    if (isBuiltin(name) || BUNDLED.includes(name) || pluginData) return undefined;
    const found = await build.resolve(name, { kind, resolveDir, pluginData: "asked already" });
    return { path: pathToFileURL(found.path).href, external: true, errors: found.errors };
  });
}

/**
 * Imports a file of tools/.
 * @param {string} entry
 */
export async function load(entry) {
  return import(pathToFileURL(await bundle(entry)).href);
}
