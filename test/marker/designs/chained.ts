import { type Designs, type Edit, body, declare, use } from "./design.js";

const GIVE_BACK = "    outl(net.iTAIL, net.toread);\n";
const GIVE_ALL = "outl(net.iTAIL, (net.toread + 7) % DIM_RING);";

export const chain: Designs = {
  wrong: [
    [
      "*len is a running total",
      ["readOnce"],
      ["total += size;", "total += size; length.writeU64(total);"],
    ],
    [
      "the room left is kept in 16 bits",
      ["payload"],
      ["<u32>min<u64>(size, room - total)", "min<u16>(<u16>size, <u16>(room - total))"],
    ],
    [
      "the lock is held for one part at a time",
      ["mutex"],
      ["    semWait(net.parts);", "semSignal(net.mutex); semWait(net.parts); semWait(net.mutex);"],
    ],
    [
      "a part that is not full is taken for the last",
      ["payload", "large", "anyTime"],
      ["descriptor.eop != 0", "descriptor.len < BUFFER_SIZE"],
    ],
    [
      "descriptors go back when the message is whole",
      ["large"],
      [GIVE_BACK, ""],
      ["  semSignal(net.mutex);", `${GIVE_ALL} $&`],
    ],
    [
      "the size is a global, and is stored after the lock is given up",
      ["mutex"],
      declare("let total: u32 = 0;"),
      ["  let total: u32 = 0;", "total = 0;"],
    ],
  ],
  right: [
    [
      "a message is put together in the driver, and then copied",
      declare("const whole = memory.data(4200, 8);"),
      body(
        "receive",
        `const length = UserBuffer.check(len, 8), room = length.readU64();
        const buffer = UserBuffer.check(buf, room), sender = UserBuffer.check(src, 4);
        semWait(net.mutex);
        let size: u32 = 0;
        for (let last = false; !last; net.toread = (net.toread + 1) % DIM_RING) {
          semWait(net.parts);
          const part = net.s[net.toread];
          memory.copy(whole + size, bufferAt(net.toread), part.len);
          size += part.len;
          last = part.eop != 0;
          part.len = BUFFER_SIZE;
          outl(net.iTAIL, net.toread);
        }
        size -= CHAIN_HEADER_SIZE;
        buffer.write(whole + CHAIN_HEADER_SIZE, <u32>min<u64>(size, room));
        sender.writeU32(load<u32>(whole));
        length.writeU64(size);
        semSignal(net.mutex);
        return size <= room;`,
      ),
    ],
    [
      "descriptors go back together, before the caller sleeps or returns",
      use("semTryWait"),
      [GIVE_BACK, ""],
      [
        "    semWait(net.parts);",
        `if (!semTryWait(net.parts)) { ${GIVE_ALL} semWait(net.parts); }`,
      ],
      ["  semSignal(net.mutex);", `${GIVE_ALL} $&`],
    ],
  ],
};

const SIZE_OF_OLDEST = `function sizeOfOldest(): u64 {
  let size: u64 = 0, at = net.toread;
  for (; net.s[at].eop == 0; at = (at + 1) % DIM_RING) size += net.s[at].len;
  return size + net.s[at].len;
}`;

export const length: Designs = {
  wrong: [
    [
      "waitnet remembers the size, and a cut message does not clear it",
      ["small", "size"],
      declare("let known: u64 = 0;"),
      [
        "  semSignal(net.messages);\n  semSignal(net.mutex);",
        "if (known == 0) known = size; size = known; $&",
      ],
      ["  semSignal(net.mutex);\n  return copied;", "if (copied >= known) known = 0; $&"],
    ],
    [
      "waitnet takes no lock",
      ["mutex", "size"],
      declare(SIZE_OF_OLDEST),
      body("waitnet", "semWait(net.messages); semSignal(net.messages); return sizeOfOldest();"),
    ],
    [
      "waitnet's token is kept for the next receive",
      ["noClaim", "size", "block"],
      declare(`let held = false; ${SIZE_OF_OLDEST}`),
      body(
        "waitnet",
        "if (!held) semWait(net.messages); held = true; semWait(net.mutex); const size = sizeOfOldest(); semSignal(net.mutex); return size;",
      ),
      [
        "  semWait(net.messages);\n  let copied",
        "if (!held) semWait(net.messages); held = false; let copied",
      ],
    ],
    [
      "a buffer's size is kept in 16 bits",
      ["outputs", "payload"],
      [
        "<u32>min<u64>(descriptor.len, len - copied)",
        "<u32>min<u16>(descriptor.len, <u16>(len - copied))",
      ],
    ],
    [
      "a descriptor's len is restored only if something was copied from it",
      ["small", "giveBack"],
      ["    descriptor.len = BUFFER_SIZE;", "if (size > 0) descriptor.len = BUFFER_SIZE;"],
    ],
    [
      "a message is counted as soon as it starts",
      ["block"],
      declare("let starts = true;"),
      [
        "if (net.s[net.old_head].eop != 0) semSignal(net.messages);",
        "if (starts) semSignal(net.messages); starts = net.s[net.old_head].eop != 0;",
      ],
    ],
  ],
  right: [
    [
      "the interrupt process keeps a queue of sizes",
      declare(`const sizes = changetype<Table<u32>>(memory.data(32, 4));
        let added: u32 = 0, removed: u32 = 0, partial: u32 = 0;`),
      [
        "if (net.s[net.old_head].eop != 0) semSignal(net.messages);",
        `partial += net.s[net.old_head].len;
        if (net.s[net.old_head].eop != 0) { sizes[added++ % 8] = partial; partial = 0; semSignal(net.messages); }`,
      ],
      body(
        "waitnet",
        `semWait(net.messages); semWait(net.mutex);
        const size = sizes[removed % 8];
        semSignal(net.mutex); semSignal(net.messages);
        return size;`,
      ),
      [
        "  semWait(net.mutex);\n  semWait(net.messages);\n  let copied",
        "semWait(net.messages); semWait(net.mutex); removed++; let copied",
      ],
    ],
    [
      "a message's descriptors go back in one write",
      [GIVE_BACK, ""],
      ["  semSignal(net.mutex);\n  return copied;", `${GIVE_ALL} $&`],
    ],
  ],
};

const IS_FREE = "!net.claims[at].released && !isAlive(net.claims[at].owner)";
const WAKE_ALL = "for (; net.sleepers > 0; net.sleepers--) semSignal(net.arrival);";
const FRESH = `function claimFresh(): u32 {
  for (let at = net.toread; at != net.old_head; at = (at + 1) % DIM_RING)
    if (net.claims[at].owner == 0) { net.claims[at].owner = callerId(); return at; }
  return claim();
}`;
const COPY_UNLOCKED: Edit = [
  "  buffer.write(bufferAt(position), size);",
  "semSignal(net.mutex); $& semWait(net.mutex);",
];

export const claims: Designs = {
  wrong: [
    [
      "a fresh message is preferred to a dead process's",
      ["dead"],
      [/= claim\(\)/g, "= claimFresh()"],
      declare(FRESH),
    ],
    [
      "a sleeper that wakes takes a fresh message",
      ["dead"],
      ["    position = claim();", "position = claimFresh();"],
      declare(FRESH),
    ],
    [
      "a claim is looked for only up to the first message that has none",
      ["dead", "own", "again"],
      [
        "    if (!net.claims[at].released && net.claims[at].owner ==",
        "if (!net.claims[at].released && !isAlive(net.claims[at].owner)) break; $&",
      ],
    ],
    [
      "one sleeper is woken for each interrupt",
      ["mutex", "anyTime"],
      [WAKE_ALL, "if (net.sleepers > 0) { net.sleepers--; semSignal(net.arrival); }"],
    ],
    [
      "a message is released before it is copied, with no lock held",
      ["mutex", "anyTime"],
      [
        "  buffer.write(bufferAt(position), size);",
        "net.claims[position].released = true; semSignal(net.mutex); $& semWait(net.mutex);",
      ],
      ["  net.claims[position].released = true;\n", ""],
    ],
    [
      "at most two descriptors go back at a time",
      ["giveBack", "own"],
      [
        "for (; net.claims[net.toread].released;",
        "for (let n = 0; n++ < 2 && net.claims[net.toread].released;",
      ],
    ],
  ],
  right: [
    ["a message is copied with no lock held, and then released", COPY_UNLOCKED],
    [
      "dead claims are swept away before each search, and sleepers woken only by news",
      [IS_FREE, "!net.claims[at].released && net.claims[at].owner == 0"],
      [
        "function claim(): u32 {",
        `$& for (let at: u32 = 0; at < DIM_RING; at++)
          if (!isAlive(net.claims[at].owner)) net.claims[at].owner = 0;`,
      ],
      [
        "    net.old_head = inl(net.iHEAD);",
        "const before = net.old_head; $& if (before != net.old_head)",
      ],
    ],
  ],
};
