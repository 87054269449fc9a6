// Notices a machine that will never go on: QEMU has stopped it, or its kernel does not start.
// Left alone, QEMU would stay for ever in either case.
import os from "node:os";
import type { Monitor } from "./monitor.js";

/**
 * The states that QEMU enters by itself, from RunState in its qapi/run-state.json. In any other
 * the machine runs, or somebody has paused it: by `-S`, the monitor, gdb or a migration.
 */
const STOPS: Record<string, [cause: string, wayOn: string]> = {
  "internal-error": ["an internal error", "if that was under KVM, emulate it instead"],
  "io-error": ["an error of one of its disks", "check that disk's file, and the room for it"],
  "guest-panicked": ["a signal from its panic device", "leave that device out"],
  watchdog: ["the expiry of its watchdog", "leave that device out"],
  suspended: ["a request to suspend it", "check what writes to ACPI's ports"],
  shutdown: ["a reset or a power-off", "leave out -no-shutdown, which keeps it so"],
};

export function describeStop(state: string): string | undefined {
  const stop = Object.hasOwn(STOPS, state) ? STOPS[state] : undefined;
  return stop && `QEMU stopped the machine on ${stop[0]}: ${stop[1]}`;
}

/** A kernel speaks within a fraction of a second, even on a slow host. */
const BOOT_SECONDS = 15;
const LOOK_EVERY_MS = 250;

/** What QEMU prints when it cannot start KVM, with the system's reason. */
const KVM_REFUSED =
  /(?:Could not access KVM kernel module|failed to initialize kvm): (.+)|invalid accelerator kvm/;
/** What it prints when KVM gives up on a running machine. The registers follow. */
const KVM_GAVE_UP = /^(KVM internal error|KVM: (entry failed|unknown exit)|error: kvm run failed)/;
const KVM_REASONS: Record<string, string> = {
  "No such file or directory": "there is no /dev/kvm",
  "Permission denied": "you may not open /dev/kvm, which is usually for the group kvm",
};

const kvmFailure = (cause: string): string =>
  `KVM cannot run the machine (${cause}): ask for the emulator in its place, with --accel tcg`;

export interface Watched {
  monitor: Monitor;
  kvm: boolean;
  bootTimeout?: number;
  /** Whether the machine may stay switched off, if its user has told QEMU to keep it. */
  mayStayOff(): boolean;
  /** Gets one sentence, with the cause and the way on. */
  onFailure(sentence: string): void;
}

export class Watchdog {
  private static machines = 0;

  private state = "running";
  private kernelSpoke = false;
  private kvmRefusal: string | undefined;
  private dumping = false;
  private silentMs = 0;
  private readonly timer = setInterval(() => this.countSilence(), LOOK_EVERY_MS).unref();

  constructor(private readonly watched: Watched) {
    Watchdog.machines++;
    watched.monitor.followState((state) => this.onState(state));
  }

  get isPaused(): boolean {
    return this.state !== "running";
  }

  onKernelSpoke(): void {
    this.kernelSpoke = true;
    clearInterval(this.timer);
  }

  /** Takes a line of QEMU's own. True if our sentence will stand for it. */
  explains(line: string): boolean {
    // Its user has told QEMU to wait, and until then the monitor does not answer.
    if (line.includes("QEMU waiting for connection")) this.state = "waiting";
    const refusal = KVM_REFUSED.exec(line);
    if (refusal) this.kvmRefusal ??= refusal[1] ?? "this QEMU was built without it";
    this.dumping ||= KVM_GAVE_UP.test(line);
    return this.dumping || !!refusal;
  }

  /** QEMU has ended. If that is KVM's doing, the sentence for it. */
  onExit(code: number | null): string | undefined {
    clearInterval(this.timer);
    Watchdog.machines--;
    const { kvmRefusal: refusal } = this;
    if (this.kernelSpoke || !this.watched.kvm) return undefined;
    if (refusal) return kvmFailure(KVM_REASONS[refusal] ?? refusal);
    // Any other code is for arguments that QEMU has refused, in its own words.
    return code ? undefined : kvmFailure("it ended before the kernel had started");
  }

  private onState(state: string): void {
    this.state = state;
    const { kvm, mayStayOff, onFailure } = this.watched;
    if (state === "shutdown" && mayStayOff()) return;
    const isKvm = kvm && state === "internal-error";
    const sentence = isKvm ? kvmFailure("it stopped on an internal error") : describeStop(state);
    if (sentence) onFailure(sentence);
  }

  /** Counts looks and not the clock, and only this machine's share of the host's CPUs. */
  private countSilence(): void {
    if (this.isPaused) return;
    this.silentMs += LOOK_EVERY_MS * Math.min(1, os.availableParallelism() / Watchdog.machines);
    const { kvm, onFailure, bootTimeout = BOOT_SECONDS } = this.watched;
    if (this.silentMs < bootTimeout * 1000) return;
    clearInterval(this.timer);
    const cause = `the kernel did not start within ${bootTimeout} s`;
    onFailure(kvm ? kvmFailure(cause) : `${cause}: check the firmware and QEMU's arguments`);
  }
}
