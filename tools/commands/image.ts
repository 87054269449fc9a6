// `nucleo image`: writes a bootable disk image, and optionally a description of the VM.
import fs from "node:fs";
import path from "node:path";
import { checkOptions } from "../harness/boot.js";
import { testBoot } from "../harness/test_boot.js";
import { convert, hybridImage, padDisk } from "../image/disk.js";
import { ipSetting } from "../image/ip.js";
import {
  type LabMachine,
  appliance,
  libvirtDomain,
  virtualBoxCommand,
} from "../image/vm_descriptions.js";
import { commandName } from "../support/command_name.js";
import { UserError, showWarnings } from "../support/errors.js";
import { NEEDS } from "../support/host_requirements.js";
import { checkOutput, isBlockDevice, refuseToOverwrite, writeOutput } from "../support/output.js";
import { missing } from "../support/packages.js";
import { temporaryFolder } from "../support/paths.js";
import { note } from "../support/progress.js";
import { build, readyToBuild } from "../pipeline/build.js";
import { exitOnSignals } from "./terminal.js";

const FORMATS = ["iso", "img", "qcow2", "vmdk", "vdi", "ova"];

export interface ImageOptions {
  output: string;
  address?: number;
  ip?: string;
  libvirt?: string;
  bridge?: string;
  force?: boolean;
}

function formatOf(output: string): string {
  const format = isBlockDevice(output) ? "img" : path.extname(output).slice(1).toLowerCase();
  if (FORMATS.includes(format)) return format;
  throw new UserError(
    `cannot tell the format of ${output}: end its name with .${FORMATS.join(", .")}`,
  );
}

/** Tests KVM by booting the QEMU and the card that the libvirt domain will use. */
async function kvmWorks(): Promise<boolean> {
  const works = missing(NEEDS.stockQemu).length === 0 && !(await testBoot("kvm", "e1000"));
  if (!works)
    note(
      `the domain is emulated, because a test boot with KVM failed: see ${commandName()} doctor`,
    );
  return works;
}

export async function image(program: string, options: ImageOptions): Promise<number> {
  const { output, address, libvirt, bridge, force = false } = options;
  const format = formatOf(output);
  checkOptions({ address, accel: "tcg" });
  const ip = options.ip === undefined ? undefined : ipSetting(options.ip);
  // If we describe the VM, its MAC address carries the address, so other VMs can share the image.
  const hasMac = format === "ova" || libvirt !== undefined;
  if (ip && address !== undefined && !hasMac)
    throw new UserError(
      "with --ip the machine's address is its IP address, so --address cannot be used",
    );
  if (
    libvirt !== undefined &&
    (format === "ova" || isBlockDevice(output) || path.resolve(libvirt) === path.resolve(output))
  ) {
    throw new UserError(
      "--libvirt needs a file of its own, and an image that is a disk or CD file, not an OVA or a block device",
    );
  }
  if (bridge !== undefined && libvirt === undefined)
    throw new UserError("--bridge needs --libvirt");
  for (const file of [output, libvirt]) if (file !== undefined) checkOutput(file, force);
  refuseToOverwrite([output, libvirt], [program]);
  exitOnSignals();

  await readyToBuild(program, [...NEEDS.compiler, ...NEEDS.image]);
  const built = await build(program);
  showWarnings(built.warnings);
  const machine: LabMachine = {
    name: path.parse(libvirt ?? output).name,
    address: address ?? (ip ? undefined : 1),
    ipMode: !!ip,
    bridge,
  };
  const fixed = hasMac || address === undefined ? [] : [`address=${address}`];
  let result = await hybridImage(built, ip ? [`ip=${ip}`] : fixed, temporaryFolder());
  if (format !== "iso") padDisk(result);
  if (format === "ova") result = await appliance(machine, result);
  else if (format !== "iso" && format !== "img") result = await convert(result, format);

  const hasKvm = libvirt !== undefined && (await kvmWorks());

  writeOutput(output, fs.readFileSync(result), force);
  if (libvirt !== undefined)
    writeOutput(libvirt, libvirtDomain(machine, path.resolve(output), format, hasKvm), force);
  note(`wrote ${libvirt === undefined ? output : `${output} and ${libvirt}`}`);
  if (format === "ova" && machine.address !== undefined)
    note(
      `after importing it into VirtualBox, run: ${virtualBoxCommand(machine.name, machine.address)}`,
    );
  return 0;
}
