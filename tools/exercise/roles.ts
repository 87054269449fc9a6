// Roles tell the marker what a requirement is about, so that the marker needs to know no names.

/** The names of the requirements that have each role. */
export type Roles = Map<string, string[]>;

/**
 * Each role, from the most basic to the most advanced. Exercises of earlier releases declare no
 * roles. In those, a role belongs to the requirement that has one of the names in the first list.
 * If that has been renamed, it belongs to the requirement of a check in the second list.
 */
const DEFAULTS: Record<string, [requirements: string[], checks: string[]]> = {
  "@Setup": [
    ["physical", "handOver"],
    ["physical-addresses", "hands-over"],
  ],
  "@SevenBuffers": [["seven"], ["seven-buffers"]],
  "@Header": [["header"], ["header"]],
  "@Data": [["payload"], ["payload-only", "data-only", "whole-message", "payload", "packets"]],
  "@Results": [["outputs"], ["sender-and-length", "length", "bytes-copied"]],
  "@Basic": [
    ["port", "bounded"],
    ["own-port", "bounded-queues"],
  ],
  "@Sleeping": [["block"], ["blocking"]],
  "@Batches": [
    ["count", "free"],
    ["one-interrupt-many-messages", "counts-arrivals", "frees-buffers"],
  ],
  "@Recycling": [
    ["giveBack", "free"],
    ["buffers-go-back", "unread-port", "frees-buffers"],
  ],
  "@NoRoom": [["full"], ["seven-outstanding", "waits-for-room"]],
  "@LongRun": [["order"], ["wrap-around"]],
  "@LongMessages": [["large"], ["larger-than-the-ring"]],
  "@ShortBuffer": [["small"], ["retry-after-false", "too-small"]],
  "@WakeAll": [["wake"], ["wakes-all"]],
  "@OneWrite": [["once"], ["one-write"]],
  "@NoMemory": [["noBuffer"], ["no-buffer"]],
  "@DeadProcess": [["dead"], ["dead-process"]],
  "@Locking": [["mutex"], ["mutual-exclusion"]],
  "@BadPointers": [["pointers"], ["bad-pointers"]],
  "@DeviceRace": [
    ["anyTime"],
    ["race-at-tail-write", "race-with-send", "races", "races-with-the-card"],
  ],
};

export function defaultRoles(checks: { name: string; about: string }[]): Roles {
  const tested = checks.map(({ about }) => about);
  return new Map(
    Object.entries(DEFAULTS).map(([role, [names, checkNames]]) => {
      const renamed = checks
        .filter(({ name }) => checkNames.includes(name))
        .map(({ about }) => about);
      const named = names.filter((name) => tested.includes(name));
      const found = named.length >= new Set(renamed).size ? named : renamed;
      return [role, found.length > 0 ? found : names];
    }),
  );
}

/** Lower for a more basic requirement. One with no role comes just after the long run. */
export function rankOf(roles: string[]): number {
  const order = Object.keys(DEFAULTS);
  const ranks = roles.map((role) => order.indexOf(role)).filter((rank) => rank >= 0);
  return ranks.length > 0 ? Math.min(...ranks) : order.indexOf("@LongRun") + 0.5;
}
