// The moves of the recovery test: things that can go wrong around a lab VM. Each move undoes its
// own damage.
import { setTimeout as sleep } from "node:timers/promises";
import { range } from "../support/guest.js";
import { arp } from "../support/packets.js";
import type { Random } from "../support/random.js";
import { type Lan, MOODS, type Network, RIVAL_MAC, type Wire } from "./lan.js";
import { HANG_SECONDS, type Vm, within } from "./vm.js";

export interface Scene {
  vm: Vm;
  wire: Wire;
  /** Undefined with the ce card. */
  lan?: Lan;
  /** The last reading of `performance.now` since the machine booted. */
  uptime: number;
}
export interface Move {
  /**
   * Draws its random numbers at once, so that a seed gives the same moves however they interleave.
   */
  draw(random: Random): [string, (scene: Required<Scene>) => Promise<unknown>];
  needsIp?: boolean;
}

export const newNetwork = (random: Random): Network => ({
  prefix: `10.${1 + random.below(250)}.${random.below(250)}`,
  mtu: random.pick([1500, 1450, 1280, 576]),
  lease: random.pick([8, 600, 86400]),
  port: random.pick([67, 49152]),
  tagged: random.below(3) === 0,
  authoritative: random.below(3) > 0,
});

/** The random duration is the test's input. No check depends on how long the move really takes. */
const lasting = (what: string, begin: Step, end: Step, least = 0): Move => ({
  draw(random) {
    const ms = least + random.pick([5, 300, 1500, 3000]);
    return [
      `${what} for ${ms} ms`,
      async (scene) => {
        await begin(scene);
        await sleep(ms);
        await end(scene);
      },
    ];
  },
});
type Step = (scene: Required<Scene>) => unknown;
const inIpMode = (move: Move): Move => ({ ...move, needsIp: true });
const fixed = (what: string, play: (scene: Required<Scene>) => Promise<unknown>): Move => ({
  draw: () => [what, play],
  needsIp: true,
});

export function stall({ vm, wire }: Scene, what: "serial" | "cable") {
  vm[what].pause();
  wire.say(what === "serial" ? "print" : "flood");
}

async function reset(scene: Scene) {
  await scene.vm.monitor.execute("system_reset");
  scene.uptime = 0;
  if (scene.lan) scene.lan.grantedAt = 0;
}

/** Moves that run two or three at a time. */
export const DISTURBANCES: Move[] = [
  { draw: () => ["a reset", reset] },
  lasting(
    "a pause",
    ({ vm }) => vm.monitor.execute("stop"),
    ({ vm }) => vm.monitor.execute("cont"),
    3500,
  ),
  lasting(
    "a stalled host",
    ({ vm }) => vm.signal("SIGSTOP"),
    ({ vm }) => vm.signal("SIGCONT"),
    4000,
  ),
  lasting(
    "a pulled cable",
    ({ vm }) => vm.setLink(false),
    ({ vm }) => vm.setLink(true),
  ),
  ...(["serial", "cable"] as const).map((what) =>
    lasting(
      `nobody reading the ${what}`,
      (scene) => stall(scene, what),
      ({ vm }) => vm[what].resume(),
      1000,
    ),
  ),
  inIpMode({
    draw(random) {
      const network = newNetwork(random);
      return lasting(
        `a move to ${JSON.stringify(network)}`,
        ({ vm }) => vm.setLink(false),
        async ({ vm, lan }) => {
          Object.assign(lan, { network, grantedAt: 0 });
          await vm.setLink(true);
        },
      ).draw(random);
    },
  }),
  inIpMode({
    draw(random) {
      const mood = random.pick(MOODS);
      return lasting(
        `a server that is ${mood}`,
        ({ lan }) => (lan.mood = mood),
        ({ lan }) => (lan.mood = "good"),
        1000,
      ).draw(random);
    },
  }),
  inIpMode(
    lasting(
      "a host that is away",
      ({ lan }) => {
        lan.hostIsAway = true;
        lan.say("anybody?");
      },
      ({ lan }) => (lan.hostIsAway = false),
    ),
  ),
];

/** `isTooLate` returns true once something has happened that the answer should have preceded. */
async function answersPing(lan: Lan, behind: Buffer[] = [], isTooLate = () => false) {
  const ping = lan.newPing();
  lan.send([...behind, ping.frame()]);
  const hasEnded = () => ping.isAnswered() || isTooLate();
  await within(HANG_SECONDS, "it answers ping", hasEnded, () => lan.send([ping.frame()]));
  if (!ping.isAnswered()) throw new Error("it answers ping too late");
}

/** Returns a function that tells whether the machine has sent this message since the call. */
function listenFor(lan: Lan, wanted: string) {
  const count = lan.heard.length;
  return () => lan.heard.slice(count).some(({ text }) => text === wanted);
}

/** Moves that run alone, because they check how the machine behaves in the meantime. */
export const TRIALS: Move[] = [
  fixed("a stalled console", async (scene) => {
    const hasPrinted = listenFor(scene.lan, "printed");
    stall(scene, "serial");
    await within(HANG_SECONDS, "the program gets to the end of its output", hasPrinted);
    await answersPing(scene.lan);
    scene.vm.serial.resume();
  }),
  fixed("a slow reader", async ({ lan }) => {
    const junk = range(500).flatMap(() => lan.frames("junk"));
    lan.say("slow");
    await answersPing(lan, junk, listenFor(lan, "caught up"));
  }),
  fixed("a process that keeps a sender from running", async ({ lan, vm }) => {
    const isHogging = vm.says(/hogging/);
    lan.say("hog");
    await isHogging;
    await answersPing(lan);
    lan.say("unhog");
  }),
  fixed("a host that changes its card, goes away and comes back", async ({ lan, vm }) => {
    const count = lan.arps.length;
    Object.assign(lan, { hostIsAway: true, hostMac: `02:00:00:00:01:${10 + (count % 90)}` });
    // The kernel asks again for a MAC address only once its entry is a second old.
    await vm.afterGuestTime(1100);
    const complaint = vm.says(/does not answer ARP/);
    lan.say("lost");
    await complaint;
    await vm.afterGuestTime(600);
    lan.hostIsAway = false;
    lan.say(...range(100).map((index) => `back ${count} ${index}`));
    const echoes = () => lan.heard.filter(({ text }) => text.startsWith(`back ${count} `));
    await within(HANG_SECONDS, "all that comes after is echoed", () => echoes().length === 100);
  }),
  fixed("a reset, while another machine takes the address", async (scene) => {
    scene.lan.isTakenAtNextDiscovery = true;
    await Promise.all([scene.vm.says(new RegExp(RIVAL_MAC)), reset(scene)]);
  }),
  fixed("another machine that announces the address", async ({ lan, vm }) => {
    // By then the machine's own announcements are over, so they cannot be mistaken for a defence.
    await vm.afterGuestTime(2500);
    const [{ address }, count] = [lan, lan.arps.length];
    lan.send([arp(1, { from: address, to: address, owner: RIVAL_MAC })]);
    await within(HANG_SECONDS, "it defends the address, or gives it up", () =>
      lan.arps.slice(count).some(({ sender, target }) => sender === address && target === address),
    );
  }),
  fixed("a pause that outlasts the lease", async (scene) => {
    const { lan, vm } = scene;
    lan.network = { ...lan.network, lease: 10 };
    await Promise.all([vm.says(/ready/), reset(scene)]);
    lan.mood = "silent";
    const start = vm.console.length;
    await vm.monitor.execute("stop");
    const expiry = lan.grantedAt + 1000 * lan.network.lease;
    await within(HANG_SECONDS, "the lease runs out", () => Date.now() > expiry);
    await vm.monitor.execute("cont");
    // By the guest's own clock, more than half of the lease is then still left.
    await vm.afterGuestTime(4000);
    if (!/is no longer ours[^]*4000 ms have passed/.test(vm.console.slice(start)))
      throw new Error("it keeps an address whose lease ran out during a pause");
    Object.assign(lan, { mood: "good", grantedAt: 0 });
  }),
  fixed("a reset, with a server that refuses", async (scene) => {
    scene.lan.mood = "refusing";
    await Promise.all([scene.vm.says(/DHCP server .* refuses/), reset(scene)]);
    scene.lan.mood = "good";
  }),
  fixed("many fragmented messages, interleaved", async ({ lan }) => {
    const text = `mixed ${lan.heard.length}`.padEnd(2000);
    const messages = range(80).map(() => lan.frames(text));
    for (const part of range(messages[0].length))
      for (const at of range(8)) {
        lan.send(messages.slice(10 * at, 10 * at + 10).map((frames) => frames[part]));
        await answersPing(lan);
      }
    const echoes = () => lan.heard.filter((each) => each.text === text);
    await within(HANG_SECONDS, "a share is echoed", () => echoes().length >= 8);
  }),
];
