// Lists the tools that each feature needs from the host, and the packages that provide them.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import * as host from "./host.js";
import type { Need } from "./packages.js";
import { which } from "./paths.js";

export { type Need, ensure } from "./packages.js";

type Packages = Need["packages"];
const everywhere = (name: string): Packages => ({ apt: name, dnf: name, pacman: name, brew: name });

const tool = (name: () => string, packages: Packages): Need => ({
  what: name(),
  packages,
  present: () => !!which(name()),
});
/** `packages` lists the package names that differ from the command's name. */
const command = (what: string, packages: Packages = {}): Need =>
  tool(() => what, { ...everywhere(what), ...packages });
const file = (what: string, packages: Packages): Need => ({
  what,
  packages,
  present: () => fs.existsSync(what),
});
const succeeds = (what: string, packages: Packages, name: string, ...args: string[]): Need => ({
  what,
  packages,
  present: () => spawnSync(name, args).status === 0,
});
const library = (name: string, packages: Packages): Need =>
  succeeds(`the ${name} headers`, packages, "pkg-config", "--exists", name);

const crossTool = (name: string, source: string): Need =>
  tool(
    () => host.binutil(name),
    host.toolPrefix()
      ? {
          apt: `${source}-x86-64-linux-gnu`,
          dnf: `${source}-x86_64-linux-gnu`,
          brew: `x86_64-elf-${source}`,
        }
      : everywhere(source),
  );
/** On other CPUs, GRUB for the PC is available only as a foreign package. */
const x86Only = (name: string): string => (process.arch === "x64" ? name : `${name}:amd64`);

const stockQemu = command("qemu-system-x86_64", { ...everywhere("qemu-system-x86"), brew: "qemu" });
const xz = command("xz", { apt: "xz-utils" });
const cpio = command("cpio");
const staticLibc = file("/usr/lib/x86_64-linux-gnu/libc.a", { apt: "libc6-dev" });
const grubTools = { apt: "grub-common", dnf: "grub2-tools-extra", pacman: "grub" };

export const NEEDS = {
  compiler: [crossTool("gcc", "gcc"), crossTool("ld", "binutils")],
  stockQemu: [stockQemu],
  sourcePackage: [tool(() => "dpkg-source", { apt: "dpkg-dev" }), xz],
  download: [command("curl", { apt: "curl ca-certificates" }), xz],
  tarball: [xz],
  qemuBuild: [
    stockQemu, // for its firmware
    ...["gcc", "make", "meson", "flex", "bison", "bzip2"].map((name) => command(name)),
    command("diff", everywhere("diffutils")),
    command("python3", { pacman: "python", brew: "python" }),
    command("ninja", { apt: "ninja-build", dnf: "ninja-build" }),
    command("pkg-config", {
      ...everywhere("pkgconf"),
      apt: "pkg-config",
      dnf: "pkgconf-pkg-config",
    }),
    library("glib-2.0", {
      apt: "libglib2.0-dev",
      dnf: "glib2-devel",
      pacman: "glib2",
      brew: "glib",
    }),
    library("pixman-1", { ...everywhere("pixman"), apt: "libpixman-1-dev", dnf: "pixman-devel" }),
    library("zlib", { ...everywhere("zlib"), apt: "zlib1g-dev", dnf: "zlib-devel" }),
    {
      what: "the libfdt headers",
      packages: { ...everywhere("dtc"), apt: "libfdt-dev", dnf: "libfdt-devel" },
      present() {
        const include = `-I${host.homebrewPrefix() ?? "/usr"}/include`;
        return (
          spawnSync("gcc", [include, "-E", "-"], { input: "#include <libfdt.h>" }).status === 0
        );
      },
    },
  ],
  qemuPython: [
    succeeds(
      "Python's venv and ensurepip",
      { apt: "python3-venv", dnf: "python3", pacman: "python", brew: "python" },
      "python3",
      ...["-c", "import ensurepip"],
    ),
    succeeds(
      "Python's tomllib or tomli",
      { apt: "python3-tomli", dnf: "python3-tomli", pacman: "python", brew: "python" },
      "python3",
      ...["-c", "import sys; __import__('tomli' if sys.version_info < (3, 11) else 'tomllib')"],
    ),
  ],
  display: [tool(host.vncViewer, { apt: "tigervnc-viewer", dnf: "tigervnc", pacman: "tigervnc" })],
  debug: [
    tool(
      host.gdb,
      host.IS_X86_LINUX ? everywhere("gdb") : { apt: "gdb-multiarch", brew: "x86_64-elf-gdb" },
    ),
  ],
  image: [
    tool(host.grubMkrescue, grubTools),
    { what: "GRUB's font", packages: grubTools, present: () => !!host.grubFont() },
    file("/usr/lib/grub/i386-pc", {
      apt: x86Only("grub-pc-bin"),
      dnf: "grub2-pc-modules",
      pacman: "grub",
    }),
    file("/usr/lib/grub/x86_64-efi", {
      apt: x86Only("grub-efi-amd64-bin"),
      dnf: "grub2-efi-x64-modules",
      pacman: "grub",
    }),
    command("xorriso", { pacman: "libisoburn" }),
    command("mformat", everywhere("mtools")),
    command("qemu-img", { apt: "qemu-utils", brew: "qemu" }),
  ],
  bench: [
    command("make"),
    cpio,
    tool(() => "dpkg-deb", { apt: "dpkg" }),
    succeeds("libelf", { apt: "libelf1" }, "sh", "-c", "ls /usr/lib/*/libelf.so.1"),
    staticLibc,
  ],
  tests: [
    command("git"),
    command("curl", { apt: "curl ca-certificates" }),
    command("tshark", { dnf: "wireshark-cli", pacman: "wireshark-cli", brew: "wireshark" }),
    tool(host.browser, { apt: "chromium", dnf: "chromium", pacman: "chromium" }),
    command("xmllint", { ...everywhere("libxml2"), apt: "libxml2-utils" }),
    command("virt-xml-validate", {
      ...everywhere("libvirt"),
      apt: "libvirt-clients",
      dnf: "libvirt-client",
    }),
    {
      what: "OVMF",
      packages: { apt: "ovmf", dnf: "edk2-ovmf", pacman: "edk2-ovmf" },
      present: () => !!host.ovmf(),
    },
    // For the tests on a Linux bridge in a network namespace, with dnsmasq and libvirt.
    command("ip", { apt: "iproute2", dnf: "iproute", pacman: "iproute2" }),
    command("ping", { ...everywhere("iputils"), apt: "iputils-ping" }),
    command("nc", { apt: "netcat-openbsd", dnf: "netcat", pacman: "openbsd-netcat" }),
    file("/usr/sbin/dnsmasq", { ...everywhere("dnsmasq"), apt: "dnsmasq-base" }),
    file("/usr/sbin/libvirtd", {
      apt: "libvirt-daemon libvirt-daemon-driver-qemu",
      dnf: "libvirt-daemon libvirt-daemon-driver-qemu",
      pacman: "libvirt",
    }),
    // For the tests on Bochs, and on KVM inside an emulated Linux.
    tool(() => "bochs", { apt: "bochs bochs-term bochsbios vgabios" }),
    file("/usr/share/bochs/BIOS-bochs-latest", { apt: "bochsbios" }),
    cpio,
    xz,
    staticLibc,
  ],
} satisfies Record<string, Need[]>;
