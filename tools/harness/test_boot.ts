// Boots a test machine, to find out whether this host can run one. Nothing less is reliable:
// /dev/kvm may open and still fail.
import { UserError } from "../support/errors.js";
import { inPackage } from "../support/paths.js";
import type { Accel } from "./accelerator.js";
import { boot } from "./boot.js";
import type { Nic } from "./options.js";

const PROGRAM = inPackage("tools/harness/guest/test_boot.ts");
const PAYLOAD = "are you there?";

/**
 * Boots a machine and makes it echo a message. Returns what went wrong, or undefined on success.
 */
export async function testBoot(accel: Accel, nic: Nic): Promise<string | undefined> {
  try {
    const machine = await boot(PROGRAM, { accel, nic, timeout: 30 });
    void machine.send(PAYLOAD);
    const { status, failure, log, sent } = await machine.exited;
    if (status === 0 && String(sent[0]?.payload) === PAYLOAD) return undefined;
    return failure ?? [`the machine ended with status ${status}`, ...log.slice(-10)].join("\n");
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
}
