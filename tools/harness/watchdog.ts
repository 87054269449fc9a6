// Detects a machine that will never make progress, because QEMU has stopped it or its kernel does
// not start. In both cases QEMU itself would keep running for ever.
import os from "node:os";
import type { Monitor } from "./monitor.js";

/**
 * The states that QEMU enters by itself (RunState in its qapi/run-state.json), with a remedy for
 * each. In any other state the machine is running, or was paused on purpose: by `-S`, the monitor,
 * gdb or a migration.
 */
const STOPS: Record<string, [cause: string, remedy: string]> = {
  "internal-error": ["an internal error", "if that was under KVM, emulate it instead"],
  "io-error": ["an error of one of its disks", "check that disk's file, and the free space for it"],
  "guest-panicked": ["a signal from its panic device", "remove that device"],
  watchdog: ["the expiry of its watchdog", "remove that device"],
  suspended: ["a request to suspend it", "check what writes to ACPI's ports"],
  shutdown: ["a reset or a power-off", "remove -no-shutdown, which keeps it stopped"],
};

export function describeStop(state: string): string | undefined {
  const stop = Object.hasOwn(STOPS, state) ? STOPS[state] : undefined;
  return stop && `QEMU stopped the machine on ${stop[0]}: ${stop[1]}`;
}

/** The kernel normally logs its first line within a fraction of a second, even on a slow host. */
const BOOT_SECONDS = 15;
const POLL_MS = 250;

/** What QEMU prints when it cannot start KVM, with the system's reason. */
const KVM_REFUSED =
  /(?:Could not access KVM kernel module|failed to initialize kvm): (.+)|invalid accelerator kvm/;
/** What QEMU prints when KVM fails on a running machine. A register dump follows. */
const KVM_GAVE_UP = /^(KVM internal error|KVM: (entry failed|unknown exit)|error: kvm run failed)/;
const KVM_REASONS: Record<string, string> = {
  "No such file or directory": "there is no /dev/kvm",
  "Permission denied": "you may not open /dev/kvm, which is usually for the group kvm",
};

const kvmFailure = (cause: string): string =>
  `KVM cannot run the machine (${cause}): use the emulator instead, with --accel tcg`;

export interface Watched {
  monitor: Monitor;
  kvm: boolean;
  bootTimeout?: number;
  /** True if it is not an error for the machine to stay switched off under `-no-shutdown`. */
  mayStayOff(): boolean;
  /** Called with one sentence that gives the cause and a remedy. */
  onFailure(sentence: string): void;
}

export class Watchdog {
  private static machines = 0;

  private state = "running";
  private kernelHasLogged = false;
  private kvmRefusal: string | undefined;
  private dumping = false;
  private silentMs = 0;
  private readonly timer = setInterval(() => this.countSilence(), POLL_MS).unref();

  constructor(private readonly watched: Watched) {
    Watchdog.machines++;
    watched.monitor.followState((state) => this.onState(state));
  }

  get isPaused(): boolean {
    return this.state !== "running";
  }

  onKernelSpoke(): void {
    this.kernelHasLogged = true;
    clearInterval(this.timer);
  }

  /**
   * Takes a line that QEMU printed. Returns true if the line should be hidden, because our own
   * message will replace it.
   */
  explains(line: string): boolean {
    // The user told QEMU to wait for a connection. Until then, the monitor does not answer.
    if (line.includes("QEMU waiting for connection")) this.state = "waiting";
    const refusal = KVM_REFUSED.exec(line);
    if (refusal) this.kvmRefusal ??= refusal[1] ?? "this QEMU was built without it";
    this.dumping ||= KVM_GAVE_UP.test(line);
    return this.dumping || !!refusal;
  }

  /** Called when QEMU has ended. Returns an error message if KVM was the cause. */
  onExit(code: number | null): string | undefined {
    clearInterval(this.timer);
    Watchdog.machines--;
    const { kvmRefusal: refusal } = this;
    if (this.kernelHasLogged || !this.watched.kvm) return undefined;
    if (refusal) return kvmFailure(KVM_REASONS[refusal] ?? refusal);
    // Any other exit code means that QEMU rejected its arguments, and has printed why.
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

  /**
   * Counts timer calls instead of reading the clock, scaled by this machine's share of the host's
   * CPUs, so that a busy host causes no false alarm.
   */
  private countSilence(): void {
    if (this.isPaused) return;
    this.silentMs += POLL_MS * Math.min(1, os.availableParallelism() / Watchdog.machines);
    const { kvm, onFailure, bootTimeout = BOOT_SECONDS } = this.watched;
    if (this.silentMs < bootTimeout * 1000) return;
    clearInterval(this.timer);
    const cause = `the kernel did not start within ${bootTimeout} s`;
    onFailure(kvm ? kvmFailure(cause) : `${cause}: check the firmware and QEMU's arguments`);
  }
}
