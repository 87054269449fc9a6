import { type Designs, type Edit, declare } from "./design.js";

const COPY =
  /buffer.write\(message.payload \+ 4, size\);\s*length.writeU64\(size\);\s*message.free\(\);/;
const LOCK_EACH: Edit[] = [
  declare("const locks = changetype<Table<Semaphore>>(memory.data(16 * 4, 4));"),
  [
    "  card.enable",
    "for (let port: u32 = 0; port < PORTS; port++) locks[port] = semInit(1); card.enable",
  ],
  [/(?<=const its = net.ports\[port\];\n {2}semWait[^]*)net.mutex/g, "locks[port]"],
  ["        its.queue[", "semWait(locks[port]); its.queue["],
  ["        its.count++;", "its.count++; semSignal(locks[port]);"],
];

export const ports: Designs = {
  wrong: [
    [
      "a message's port is read as 16 bits",
      ["stray"],
      ["const port = load<u32>(", "const port: u32 = load<u16>("],
    ],
    [
      "a buffer is freed under the lock, and copied afterwards",
      ["payload", "mutex"],
      [COPY, "message.free();"],
      [
        "  return true;",
        "buffer.write(message.payload + 4, size); length.writeU64(size); return true;",
      ],
    ],
    [
      "each port has a lock, and the message in hand is a global",
      ["mutex"],
      ...LOCK_EACH,
      declare("let current: u32 = 0;"),
      ["  const size = message.len - 4;", "current = physicalAddress(message); $&"],
      ["  message.free();", "Message.at(current).free();"],
    ],
    [
      "a full queue gives up its oldest",
      ["bounded"],
      [
        "      if (message.len >= 4 &&",
        `if (message.len >= 4 && port < PORTS && net.ports[port].count == QUEUE_SIZE) {
          const full = net.ports[port];
          memory.copy(changetype<usize>(Message.at(full.queue[full.first])), changetype<usize>(message), MESSAGE_SIZE);
          full.first = (full.first + 1) % QUEUE_SIZE;
        } $&`,
      ],
    ],
    [
      "a call's port is cut to 16 bits",
      ["port"],
      ["  if (port >= PORTS) return false;", "port = <u16>port; $&"],
    ],
    [
      "a refused message goes to the back of its queue",
      ["small"],
      [
        "  if (size > room) {",
        `$& const refused = its.queue[its.first];
        its.first = (its.first + 1) % QUEUE_SIZE;
        its.queue[(its.first + its.count - 1) % QUEUE_SIZE] = refused;`,
      ],
    ],
  ],
  right: [
    ["each port has a lock", ...LOCK_EACH],
    [
      "the port is tested first, and the copy is made with no lock held",
      [/(const length = [^]*?room\);)\s*(if \(port >= PORTS\) return false;)/, "$2 $1"],
      [COPY, ""],
      [
        "  return true;",
        "buffer.write(message.payload + 4, size); length.writeU64(size); message.free(); return true;",
      ],
    ],
  ],
};
