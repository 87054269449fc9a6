// Implements `--display`: QEMU serves the screen over VNC on a private socket, and a VNC viewer
// shows it.
import { spawn } from "node:child_process";
import path from "node:path";
import type { Machine } from "../harness/machine.js";
import { escapeCommas } from "../qemu/escape.js";
import { killOnExit } from "../support/child_processes.js";
import { vncViewer } from "../support/host.js";
import { NEEDS, ensure } from "../support/host_requirements.js";
import { temporaryFolder } from "../support/paths.js";
import { note } from "../support/progress.js";

export interface Display {
  qemuArgs: string[];
  open(machine: Machine): void;
}

export async function prepareDisplay(): Promise<Display> {
  const hasDesktop = !!process.env.DISPLAY;
  if (hasDesktop) await ensure(NEEDS.display);
  const socket = path.join(temporaryFolder(), "screen");
  return {
    qemuArgs: ["-vnc", `unix:${escapeCommas(socket)}`],
    open(machine) {
      if (!hasDesktop)
        return note(`there is no desktop here; the screen is served by VNC at ${socket}`);
      void machine.monitor.answers().then((listening) => {
        if (listening)
          killOnExit(spawn(vncViewer(), ["-AlertOnFatalError=0", socket], { stdio: "ignore" }));
      });
    },
  };
}
