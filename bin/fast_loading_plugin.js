// An esbuild plugin that makes the bundled assemblyscript and binaryen packages load faster. It
// edits their source, which is safe because both versions are pinned.
import { Buffer } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import vm from "node:vm";

/**
 * binaryen keeps its wasm in a 13 MB string, which Node takes most of a second to parse at each
 * start. This moves the wasm to a file of its own.
 * @param {string} text
 * @param {string} folder
 */
function patchBinaryen(text, folder) {
  const call = /\w+\((?=`\\0asm)/.exec(text);
  if (!call) throw new Error("cannot find the embedded wasm in this version of binaryen");
  const start = call.index + call[0].length;
  let end = start + 1;
  while (text[end] !== "`") end += text[end] === "\\" ? 2 : 1;
  // Each character is one byte, except that a character above 0xff stands for zero.
  const literal = String(vm.runInNewContext(text.slice(start, end + 1)));
  const bytes = Buffer.from(literal.replace(/[^\0-\xff]/g, "\0"), "latin1");
  fs.writeFileSync(path.join(folder, "binaryen.wasm"), bytes);
  const read = 'readWasm(new URL("binaryen.wasm", import.meta.url)';
  const rest = text.slice(0, call.index) + read + text.slice(end + 1);
  return `import { readFileSync as readWasm } from "node:fs";\n${rest}`;
}

/**
 * assemblyscript reads a `data:` URL with `fetch`, which makes Node load its whole HTTP client.
 * This decodes the URL directly.
 * @param {string} text
 */
function patchAssemblyScript(text) {
  const lean = text.replace(
    /instantiateStreaming\(fetch\((\w+)\)\)/,
    'instantiate(globalThis.Buffer.from($1.split(",")[1], "base64"))',
  );
  if (lean === text)
    throw new Error("cannot find the embedded wasm in this version of assemblyscript");
  return lean;
}

/**
 * @param {string} folder Where the bundle is being written.
 * @returns {import("esbuild").Plugin}
 */
export const fastLoadingPlugin = (folder) => ({
  name: "lean-compiler",
  setup(build) {
    build.onLoad({ filter: /[\\/]binaryen[\\/]index\.js$/ }, ({ path: file }) => ({
      contents: patchBinaryen(fs.readFileSync(file, "utf8"), folder),
    }));
    build.onLoad({ filter: /[\\/]dist[\\/]assemblyscript\.js$/ }, ({ path: file }) => ({
      contents: patchAssemblyScript(fs.readFileSync(file, "utf8")),
    }));
  },
});
