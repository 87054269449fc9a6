// Supplies the Python packages that QEMU's build needs from version 8 on, where the host's are too
// old or too new.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { privateApt, unpackPackages } from "../support/apt.js";
import { NEEDS, ensure } from "../support/host_requirements.js";
import { inPackage, which } from "../support/paths.js";

/**
 * Upstream's tarballs include their Python packages, such as a newer meson than Debian 12 has.
 * Debian's source packages do not, so we unpack the packages from Debian's backports beside the
 * source.
 */
async function packagesFor(tree: string): Promise<string[]> {
  const wheels = path.join(tree, "python/wheels");
  const hasWheels = fs.existsSync(wheels) && fs.readdirSync(wheels).length > 0;
  if (hasWheels || !which("apt-get")) return [];

  const root = path.join(tree, "../python");
  if (!fs.existsSync(root)) {
    const scratch = `${root}.partial`;
    fs.rmSync(scratch, { recursive: true, force: true });
    const apt = await privateApt(scratch, "deb", true);
    const wanted = fs.readFileSync(path.join(tree, "pythondeps.toml"), "utf8");
    const names = ["meson", ...(wanted.includes("pycotap") ? ["python3-pycotap"] : [])];
    fs.renameSync(await unpackPackages(apt, scratch, names), root);
    fs.rmSync(scratch, { recursive: true });
  }
  return [path.join(root, "usr/lib/python3/dist-packages")];
}

/**
 * Our minimal distlib, unless the host has the real one. It is copied, because Python writes caches
 * beside a module.
 */
function distlibFor(tree: string): string[] {
  if (spawnSync("python3", ["-c", "import distlib.version"]).status === 0) return [];
  const folder = path.join(tree, "../stand-ins");
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(
    path.join(folder, "distlib.py"),
    fs.readFileSync(inPackage("tools/qemu/distlib.py")),
  );
  return [folder];
}

/** The environment variables needed to build this source. */
export async function pythonEnvironment(tree: string): Promise<Record<string, string>> {
  if (!fs.existsSync(path.join(tree, "pythondeps.toml"))) return {};
  await ensure(NEEDS.qemuPython);
  const folders = [...(await packagesFor(tree)), ...distlibFor(tree)];
  return folders.length > 0 ? { PYTHONPATH: folders.join(path.delimiter) } : {};
}
