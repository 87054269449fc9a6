// Validates the value of `nucleo image --ip`.
import { isIPv4 } from "node:net";
import { UserError } from "../support/errors.js";

const toNumber = (dotted: string): number =>
  dotted.split(".").reduce((sum, byte) => sum * 256 + Number(byte), 0);

/**
 * Returns the setting in the form that the kernel's command line takes. It rejects whatever the
 * kernel would.
 */
export function ipSetting(text: string): string {
  const refuse = (why: string): never => {
    throw new UserError(`--ip ${JSON.stringify(text)}: ${why}`);
  };
  if (text.trim().toLowerCase() === "dhcp") return "dhcp";
  const [, address = "", prefix, gateway] =
    /^([\d.]+)(?:\/(\d+))?(?:\s*,\s*([\d.]+))?$/.exec(text.trim()) ?? [];
  if (!isIPv4(address) || (gateway !== undefined && !isIPv4(gateway)))
    refuse(
      "it must be dhcp, or an address such as 192.168.1.50/24, or one with a gateway such as 192.168.1.50/24,192.168.1.1",
    );
  if (prefix === undefined) refuse(`add the length of the subnet's prefix, such as ${address}/24`);
  if (Number(prefix) < 1 || Number(prefix) > 32) refuse("the length of a prefix is from 1 to 32");

  const size = 2 ** (32 - Number(prefix));
  const host = toNumber(address) % size;
  const network = toNumber(address) >>> 24;
  if (network === 0 || network === 127 || network >= 224)
    refuse("no machine on a network can have that address");
  if (size > 2 && host === 0) refuse("that is the address of the subnet itself");
  if (size > 2 && host === size - 1) refuse("that is the subnet's broadcast address");
  if (gateway === undefined) return `${address}/${Number(prefix)}`;
  if (toNumber(gateway) - (toNumber(gateway) % size) !== toNumber(address) - host)
    refuse("the gateway must be in the same subnet");
  return `${address}/${Number(prefix)},${gateway}`;
}
