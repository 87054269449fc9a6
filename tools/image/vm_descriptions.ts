// Writes VM descriptions for other hypervisors: a libvirt domain, and an OVA appliance.
import fs from "node:fs";
import path from "node:path";
import { macOf } from "../net/frames.js";
import { run } from "../support/child_processes.js";
import { shellWord } from "../support/command_name.js";
import { markup } from "../support/markup.js";
import { convert } from "./disk.js";

const MEMORY_MIB = 128;

export interface LabMachine {
  name: string;
  /**
   * The address to encode in the MAC address. If absent, the hypervisor chooses the MAC address.
   */
  address?: number;
  ipMode: boolean;
  /** A host bridge to join, instead of libvirt's default network. */
  bridge?: string;
}

export function libvirtDomain(
  { name, address, bridge }: LabMachine,
  image: string,
  format: string,
  hasKvm: boolean,
): string {
  const isCd = format === "iso";
  const network = bridge === undefined ? "network" : "bridge";
  const mac = address === undefined ? "" : markup`\n      <mac address="${macOf(address)}"/>`;
  return markup`<domain type="${hasKvm ? "kvm" : "qemu"}">
  <name>${name}</name>
  <memory unit="MiB">${MEMORY_MIB}</memory>
  <vcpu>1</vcpu>
  <os>
    <type arch="x86_64" machine="pc">hvm</type>
    <boot dev="${isCd ? "cdrom" : "hd"}"/>
  </os>
  <features>
    <acpi/>
  </features>
  <devices>
    <disk type="file" device="${isCd ? "cdrom" : "disk"}">
      <driver name="qemu" type="${isCd || format === "img" ? "raw" : format}"/>
      <source file="${image}"/>
      <target dev="hda" bus="ide"/>
    </disk>
    <interface type="${network}">${mac}
      <source ${network}="${bridge ?? "default"}"/>
      <model type="e1000"/>
    </interface>
    <serial type="pty"/>
    <graphics type="vnc" autoport="yes" listen="127.0.0.1"/>
    <video>
      <model type="vga"/>
    </video>
  </devices>
</domain>
`.text;
}

/**
 * An OVF 1.0 descriptor. The schema requires each item's elements in alphabetical order. The power
 * buttons are set to "hard", because VMware's "soft" stop and restart need VMware Tools in the
 * guest.
 */
function ovf({ name, address, ipMode }: LabMachine, capacity: number, fileSize: number): string {
  // If the network's name is one of VirtualBox's attachment types, VirtualBox attaches the card
  // that way.
  const network = ipMode ? "Bridged" : "Internal";
  const mac =
    address === undefined ? "" : markup`\n        <rasd:Address>${macOf(address)}</rasd:Address>`;
  const cim = "http://schemas.dmtf.org/wbem/wscim/1/cim-schema/2";
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<Envelope xmlns="http://schemas.dmtf.org/ovf/envelope/1"
    xmlns:ovf="http://schemas.dmtf.org/ovf/envelope/1"
    xmlns:rasd="${cim}/CIM_ResourceAllocationSettingData"
    xmlns:vssd="${cim}/CIM_VirtualSystemSettingData"
    xmlns:vmw="http://www.vmware.com/schema/ovf">
  <References>
    <File ovf:id="file" ovf:href="nucleo.vmdk" ovf:size="${fileSize}"/>
  </References>
  <DiskSection>
    <Info>The boot disk</Info>
    <Disk ovf:diskId="disk" ovf:fileRef="file" ovf:capacity="${capacity}"
        ovf:format="http://www.vmware.com/interfaces/specifications/vmdk.html#streamOptimized"/>
  </DiskSection>
  <NetworkSection>
    <Info>The networks</Info>
    <Network ovf:name="${network}">
      <Description>The LAN that the lab's machines share</Description>
    </Network>
  </NetworkSection>
  <VirtualSystem ovf:id="${name}">
    <Info>A nucleo machine</Info>
    <Name>${name}</Name>
    <OperatingSystemSection ovf:id="102" vmw:osType="otherGuest64">
      <Info>A 64-bit kernel</Info>
    </OperatingSystemSection>
    <VirtualHardwareSection>
      <Info>The hardware</Info>
      <System>
        <vssd:ElementName>Hardware</vssd:ElementName>
        <vssd:InstanceID>0</vssd:InstanceID>
        <vssd:VirtualSystemIdentifier>${name}</vssd:VirtualSystemIdentifier>
        <vssd:VirtualSystemType>vmx-10</vssd:VirtualSystemType>
      </System>
      <Item>
        <rasd:ElementName>CPU</rasd:ElementName>
        <rasd:InstanceID>1</rasd:InstanceID>
        <rasd:ResourceType>3</rasd:ResourceType>
        <rasd:VirtualQuantity>1</rasd:VirtualQuantity>
      </Item>
      <Item>
        <rasd:AllocationUnits>byte * 2^20</rasd:AllocationUnits>
        <rasd:ElementName>Memory</rasd:ElementName>
        <rasd:InstanceID>2</rasd:InstanceID>
        <rasd:ResourceType>4</rasd:ResourceType>
        <rasd:VirtualQuantity>${MEMORY_MIB}</rasd:VirtualQuantity>
      </Item>
      <Item>
        <rasd:Address>0</rasd:Address>
        <rasd:ElementName>IDE controller</rasd:ElementName>
        <rasd:InstanceID>3</rasd:InstanceID>
        <rasd:ResourceType>5</rasd:ResourceType>
      </Item>
      <Item>
        <rasd:AddressOnParent>0</rasd:AddressOnParent>
        <rasd:ElementName>Disk</rasd:ElementName>
        <rasd:HostResource>ovf:/disk/disk</rasd:HostResource>
        <rasd:InstanceID>4</rasd:InstanceID>
        <rasd:Parent>3</rasd:Parent>
        <rasd:ResourceType>17</rasd:ResourceType>
      </Item>
      <Item>${mac}
        <rasd:AutomaticAllocation>true</rasd:AutomaticAllocation>
        <rasd:Connection>${network}</rasd:Connection>
        <rasd:ElementName>Network card</rasd:ElementName>
        <rasd:InstanceID>5</rasd:InstanceID>
        <rasd:ResourceSubType>E1000</rasd:ResourceSubType>
        <rasd:ResourceType>10</rasd:ResourceType>
      </Item>
      <vmw:Config ovf:required="false" vmw:key="powerOpInfo.powerOffType" vmw:value="hard"/>
      <vmw:Config ovf:required="false" vmw:key="powerOpInfo.resetType" vmw:value="hard"/>
    </VirtualHardwareSection>
  </VirtualSystem>
</Envelope>
`.text;
}

/** Packs a raw image as an OVA beside it, and returns its path. */
export async function appliance(machine: LabMachine, raw: string): Promise<string> {
  const inScratch = (name: string): string => path.join(path.dirname(raw), name);
  fs.renameSync(
    await convert(raw, "vmdk", ["-o", "subformat=streamOptimized"]),
    inScratch("nucleo.vmdk"),
  );
  fs.writeFileSync(
    inScratch("nucleo.ovf"),
    ovf(machine, fs.statSync(raw).size, fs.statSync(inScratch("nucleo.vmdk")).size),
  );
  // Include no manifest: VMware is reported to reject one for a disk that qemu-img wrote.
  await run("tar", ["--format=ustar", "-cf", "nucleo.ova", "nucleo.ovf", "nucleo.vmdk"], {
    cwd: path.dirname(raw),
  });
  return inScratch("nucleo.ova");
}

/** VirtualBox ignores the MAC address in an OVF. This command sets it after the VM is imported. */
export function virtualBoxCommand(name: string, address: number): string {
  return `VBoxManage modifyvm ${shellWord(name)} --macaddress1 ${macOf(address).replaceAll(":", "")}`;
}
