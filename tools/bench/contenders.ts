// Builds the three guests that the benchmark compares: this kernel, a bare polling loop, and Linux.
import fs from "node:fs";
import path from "node:path";
import { UDP_PORT, layout } from "../abi.js";
import { MACHINE_IP } from "../net/gateway.js";
import { cached, hashPackageFiles } from "../support/cache.js";
import { run } from "../support/child_processes.js";
import { UserError } from "../support/errors.js";
import { binutil, toolPrefix } from "../support/host.js";
import { unpackLinux } from "../support/linux.js";
import { NEEDS, ensure } from "../support/host_requirements.js";
import { inPackage, plainLink, which } from "../support/paths.js";
import { build } from "../pipeline/build.js";
import { FREESTANDING } from "../pipeline/3_native/gcc.js";

export type ContenderName = "limit" | "nucleo" | "linux";

export interface Image {
  kernel: string;
  initrd?: string;
  commandLine: string;
}

export interface Contender extends Image {
  name: ContenderName;
  /** The image to boot for the UDP echo measurement. */
  echo?: Image;
  /** The image that measures the garbage collector's pauses. */
  pauses?: Image;
}

export const imageArguments = ({ kernel, initrd, commandLine }: Image): string[] => [
  ...["-m", "512", "-kernel", plainLink(kernel), "-append", commandLine],
  ...(initrd ? ["-initrd", plainLink(initrd)] : []),
];

export async function nucleo(): Promise<Contender> {
  const image = async (guest: string, words = ""): Promise<Image> => ({
    kernel: (await build(inPackage(`tools/bench/guests/${guest}.ts`))).kernel,
    commandLine: `harness=1 screen=0${words}`,
  });
  return {
    name: "nucleo",
    ...(await image("nucleo")),
    echo: await image("echo", ` ip=${MACHINE_IP}/24`),
    pauses: await image("pauses"),
  };
}

export async function limit(): Promise<Contender> {
  await ensure(NEEDS.compiler);
  const folder = await cached(
    "bench",
    hashPackageFiles("tools/bench/guests/bare", "boot"),
    async (cwd) => {
      const flags = [
        ...FREESTANDING,
        "-Werror",
        "-O2",
        "-fno-strict-aliasing",
        "-mstackrealign",
        `-DDIRECT_MAP=${layout.DIRECT_MAP}`,
      ];
      await run(
        binutil("gcc"),
        [...flags, "-c", inPackage("boot/entry.S"), inPackage("tools/bench/guests/bare/loop.c")],
        { cwd },
      );
      await run(
        binutil("ld"),
        [
          "-n",
          "-T",
          inPackage("tools/bench/guests/bare/link.ld"),
          "entry.o",
          "loop.o",
          "-o",
          "loop64.elf",
        ],
        { cwd },
      );
      await run(binutil("objcopy"), ["-S", "-O", "elf32-i386", "loop64.elf", "loop.elf"], { cwd });
    },
  );
  return { name: "limit", kernel: path.join(folder, "loop.elf"), commandLine: "" };
}

/** The Linux modules that a virtio card needs, unless the kernel has them built in. */
const VIRTIO_MODULES = /^(virtio(_ring|_pci\w*|_net)?|(net_)?failover|dimlib)\.ko(\.xz)?$/;

/** Copies those modules to a folder, decompresses them, and returns their names. */
async function virtioModules(root: string, cwd: string): Promise<string[]> {
  const names = [];
  for (const file of (await run("find", [root, "-name", "*.ko*"])).split("\n")) {
    const name = path.basename(file);
    if (!VIRTIO_MODULES.test(name)) continue;
    fs.copyFileSync(file, path.join(cwd, name));
    if (name.endsWith(".xz")) await run("xz", ["-d", name], { cwd });
    names.push(path.basename(name, ".xz"));
  }
  return names;
}

export async function linux(): Promise<Contender> {
  if (toolPrefix() || !which("apt-get"))
    throw new UserError("the Linux contender needs Debian on x86-64: add --no-linux");
  await ensure(NEEDS.bench);
  const folder = await cached(
    "bench",
    hashPackageFiles("tools/bench/guests/linux"),
    async (entry) => {
      const { root, image } = await unpackLinux(
        "linux-image-cloud-amd64",
        "linux-headers-cloud-amd64",
      );
      const name = path.basename(image);
      const headers = path.join(root, "usr/src", name.replace("vmlinuz", "linux-headers"));
      const cwd = path.join(root, "driver");
      fs.cpSync(inPackage("tools/bench/guests/linux"), cwd, { recursive: true });
      // The headers' own Makefile only includes this one, by an absolute path under /usr/src.
      const makefile = path.join(headers.replace("cloud-amd64", "common"), "Makefile");
      await run("make", ["-C", headers, "-f", makefile, `M=${cwd}`, "modules"]);
      await run("strip", ["-g", "ce.ko"], { cwd });
      const flags = ["-O2", "-static", "-s", "-Wall", "-Wextra", "-Werror"];
      const defines = [`-DUDP_PORT=${UDP_PORT}`, `-DMACHINE_IP="${MACHINE_IP}"`];
      const pack = async (source: string, modules: string[], initrd: string): Promise<void> => {
        await run("gcc", [...flags, ...defines, source, "-o", "init"], { cwd });
        const input = `${["init", ...modules].join("\n")}\n`;
        await run("cpio", ["-o", "-H", "newc", "-O", path.join(entry, initrd)], { cwd, input });
      };
      await pack("init.c", ["ce.ko"], "initrd");
      await pack("echo.c", await virtioModules(root, cwd), "echo-initrd");
      fs.copyFileSync(image, path.join(entry, name));
    },
  );
  // Turn mitigations off, because our kernel has none, and let real-time processes use the whole
  // CPU.
  const commandLine =
    "console=ttyS0 loglevel=0 panic=-1 mitigations=off sysctl.kernel.sched_rt_runtime_us=-1";
  const kernel = path.join(
    folder,
    fs.readdirSync(folder).find((name) => /^vmlinuz/.test(name)) ?? "",
  );
  const image = (initrd: string): Image => ({
    kernel,
    initrd: path.join(folder, initrd),
    commandLine,
  });
  return { name: "linux", ...image("initrd"), echo: image("echo-initrd") };
}
