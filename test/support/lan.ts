// Runs a Linux bridge in namespaces that end with the test, and checks captured packets with
// tshark.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { expect } from "vitest";
import { launch } from "./command.js";

/**
 * On most systems an ordinary user can create a tap device in a user namespace. The others need
 * sudo.
 */
function asRoot() {
  if (process.getuid!() === 0) return ["unshare"];
  const allowed = spawnSync("unshare", ["-rn", "sh", "-c", ": <>/dev/net/tun"]).status === 0;
  return allowed ? ["unshare", "--map-root-user"] : ["sudo", "--non-interactive", "unshare"];
}

/** Runs test/ip/NAME.sh in a folder, with a network, mounts and processes of its own. */
export async function inNamespaces(name: string, cwd: string, ...args: string[]) {
  const [command, ...prefix] = asRoot();
  const own = ["--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"];
  const script = path.resolve(`test/ip/${name}.sh`);
  const { exitCode, stdout, stderr } = await launch(
    command,
    [...prefix, ...own, "bash", script, ...args],
    {
      cwd,
      stdin: "ignore",
      killSignal: command === "sudo" ? "SIGTERM" : "SIGKILL",
    },
  );
  expect(exitCode, stdout + stderr).toBe(0);
  return stdout.trim().split("\n");
}

/** The packets that tshark finds invalid, among those that match a filter. */
export async function faultsIn(pcap: string, among = "frame") {
  const checks = ["ip", "udp"].flatMap((name) => ["-o", `${name}.check_checksum:TRUE`]);
  // Otherwise tshark might decode a payload as some other protocol, and report errors in it.
  const opaque = ["-d", "udp.port==1024-65535,data"];
  const matching = async (filter: string) => {
    const { exitCode, stdout, stderr } = await launch("tshark", [
      "-nr",
      pcap,
      ...checks,
      ...opaque,
      "-Y",
      `(${among}) && (${filter})`,
    ]);
    expect(exitCode, stderr).toBe(0);
    return stdout.split("\n").filter(Boolean);
  };
  expect(await matching("udp.checksum.status == 1")).not.toEqual([]);
  const bad = ["ip", "udp", "icmp"].map((name) => `${name}.checksum.status == 0`);
  return matching([...bad, "_ws.malformed", "_ws.expert.severity >= error"].join(" || "));
}
