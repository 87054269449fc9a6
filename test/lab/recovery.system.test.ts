// The hypervisor and the LAN misbehave at random. Once they stop, the machine must recover.
import { setTimeout as sleep } from "node:timers/promises";
import { test } from "vitest";
import { build } from "../../tools/pipeline/build.js";
import { range } from "../support/guest.js";
import { Random, SEEDS } from "../support/random.js";
import { Lan, PlainWire } from "./lan.js";
import { DISTURBANCES, type Move, type Scene, TRIALS, newNetwork, stall } from "./moves.js";
import { type Card, HANG_SECONDS, Vm, within } from "./vm.js";

/** The seconds that docs/lab-vms.md allows for recovery. */
const RECOVERY = 40;
/** The number of machines for each card and seed. Together they go through every move. */
const MACHINES = 3;

async function checkIp(lan: Lan) {
  const since = Date.now();
  const ping = lan.newPing();
  const hasLease = () => lan.grantedAt > (lan.network.lease > 60 ? 0 : since);
  await within(RECOVERY, "it has a lease", hasLease);
  await within(RECOVERY, "it answers ping", ping.isAnswered, () => lan.send([ping.frame()]));
}

async function checkRecovered(scene: Scene) {
  const { wire, lan } = scene;
  if (lan) await checkIp(lan);
  const word = `well ${wire.heard.length}`;
  const heard = (start: string) => wire.heard.find(({ text }) => text.startsWith(start));
  await within(
    RECOVERY,
    "it echoes",
    () => heard(word),
    () => wire.say(word),
  );

  // From here on nothing may be lost.
  wire.heard.forEach((each) => (each.text = each.text.startsWith("time") ? "" : each.text));
  const before = Date.now();
  wire.say("time");
  await within(HANG_SECONDS, "it tells the time", () => heard("time"));
  const [date, uptime] = heard("time")!.text.split(" ").slice(1).map(Number);
  if (date < before - 2000 || date > Date.now() + 2000)
    throw new Error(`its date is ${date - before} ms out`);
  if (uptime < scene.uptime) throw new Error("performance.now went back");
  scene.uptime = uptime;
  if (!lan) return;

  const ports = [4001, 4002, 4003];
  const count = lan.others.length;
  const textFor = (port: number) => `${word} ${port}`.padEnd(4084);
  lan.send([...ports.flatMap((port) => lan.frames(textFor(port), port)), lan.tcp(2)]);
  await within(HANG_SECONDS, "each client gets its own echo", () =>
    ports.every((port) => heard(textFor(port))?.port === port),
  );
  await within(HANG_SECONDS, "it refuses TCP", () =>
    lan.others.slice(count).some(({ protocol, body }) => protocol === 6 || body[0] === 3),
  );
  if (lan.broken.size > 0) throw new Error([...lan.broken].join("; "));
}

function shuffled<T>(items: T[], random: Random) {
  const left = [...items];
  return items.map(() => left.splice(random.below(left.length), 1)[0]);
}

/**
 * Groups the moves into episodes that run together. Each trial occurs once, and each disturbance
 * twice.
 */
function planEpisodes(card: Card, random: Random): Move[][] {
  const fit = (moves: Move[]) => moves.filter(({ needsIp }) => card !== "ce" || !needsIp);
  const episodes = fit(TRIALS).map((move) => [move]);
  for (const size of [2, 3]) {
    const deck = shuffled(fit(DISTURBANCES), random);
    while (deck.length > 0) episodes.push(deck.splice(0, size));
  }
  return shuffled(episodes, random);
}

/**
 * Runs the episodes on one machine. Returns what went wrong, if anything, with the moves that led
 * to it.
 */
async function play(kernel: string, card: Card, episodes: Move[][], random: Random) {
  const machine = random.pick(["pc", "q35"]);
  const words = card === "ce" ? "" : "ip=dhcp";
  const vm = await Vm.start({ kernel, card, words, qemuArgs: ["-M", machine] });
  const lan = card === "ce" ? undefined : new Lan(vm, newNetwork(random));
  const scene: Scene = { vm, lan, wire: lan ?? new PlainWire(vm), uptime: 0 };
  let story = [`a boot on ${machine}, on ${JSON.stringify(lan?.network)}`];
  try {
    await checkRecovered(scene);
    for (const moves of episodes) {
      const drawn = moves.map((move) => [random.below(1000), ...move.draw(random)] as const);
      story = drawn.map(([delay, text]) => `at ${delay} ms, ${text}`);
      await Promise.all(
        drawn.map(([delay, , make]) => sleep(delay).then(() => make(scene as Required<Scene>))),
      );
      await checkRecovered(scene);
    }
    const stalled = random.pick(["serial", "cable"] as const);
    story = [`nobody reading the ${stalled}`];
    stall(scene, stalled);
    await vm.untilStalledOn(stalled);
    await vm.powerOff();
    return [];
  } catch (error) {
    return [`${(error as Error).message}, after\n  ${story.join("\n  ")}\n${vm.log}`];
  } finally {
    vm.signal("SIGKILL");
  }
}

const CARDS: Card[] = ["virtio", "e1000", "e1000e", "ce"];

test.concurrent.for(SEEDS.flatMap((seed) => CARDS.map((card) => [card, seed] as const)))(
  "%s, seed %d: the machine recovers from every disturbance",
  async ([card, seed], { expect }) => {
    const { kernel } = await build("test/guests/lab_vm.ts", {});
    const dice = (index: number) => new Random(100 * seed + 10 * CARDS.indexOf(card) + index);
    const episodes = planEpisodes(card, dice(MACHINES));
    const failures = await Promise.all(
      range(MACHINES).map((index) => {
        const hand = episodes.filter((_, place) => place % MACHINES === index);
        return play(kernel, card, hand, dice(index));
      }),
    );
    expect(failures.flat().join("\n\n")).toBe("");
  },
);
