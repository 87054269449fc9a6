import { type Designs, body, declare } from "./design.js";

const FREEING = /for \(; net.old_head != head[^}]*\}/;
const FREE_ONE =
  "Message.at(net.s[net.old_head].addr).free(); net.old_head = (net.old_head + 1) % DIM_RING;";
const FILL = `message.src = net.address; message.dst = dst; message.len = <u32>len;
  payload.read(message.payload, message.len);`;
const POINT = `net.s[net.tail].addr = physicalAddress(message);
  net.s[net.tail].len = HEADER_SIZE + <u32>len;
  net.tail = (net.tail + 1) % DIM_RING;`;
const ARGUMENTS =
  "if (len > MAX_PAYLOAD) return false; const payload = UserBuffer.check(msg, len);";

export const send: Designs = {
  wrong: [
    [
      "a place is counted, and not given back when there is no buffer",
      ["noBuffer"],
      declare("let outstanding: u32 = 0;"),
      [".free();", ".free(); outstanding--;"],
      ["next == net.old_head", "outstanding == 7"],
      ["  const message =", "outstanding++; const message ="],
    ],
    [
      "the pointer is checked before the length",
      ["tooLong"],
      [/(if \(len > MAX_PAYLOAD\) return false;)\s*(.*)/, "if (len > 0x20000) return false; $2 $1"],
    ],
    [
      "room is tested before the lock is taken",
      ["mutex"],
      body(
        "send",
        `${ARGUMENTS}
        if ((net.tail + 1) % DIM_RING == net.old_head) return false;
        const message = Message.tryAllocate();
        if (!message) return false;
        ${FILL}
        semWait(net.mutex); ${POINT} outl(net.iTXTAIL, net.tail); semSignal(net.mutex);
        return true;`,
      ),
    ],
    [
      "TXTAIL is written after the lock is given up",
      ["mutex"],
      [/(outl\(net.iTXTAIL, next\);)\s*(semSignal\(net.mutex\);)/, "$2 $1"],
    ],
    [
      "init keeps a buffer in reserve",
      ["handOver"],
      ["  card.enableBusMastering();", "Message.allocate(); card.enableBusMastering();"],
    ],
    [
      "every interrupt is taken for at least one packet, if any is waiting",
      ["free"],
      [
        FREEING,
        `if (net.old_head != net.tail) do { ${FREE_ONE} } while (net.old_head != head && net.old_head != net.tail);`,
      ],
    ],
  ],
  right: [
    [
      "the message is built before the lock is taken",
      body(
        "send",
        `${ARGUMENTS}
        const message = Message.tryAllocate();
        if (!message) return false;
        ${FILL}
        semWait(net.mutex);
        const fits = (net.tail + 1) % DIM_RING != net.old_head;
        if (fits) { ${POINT} }
        outl(net.iTXTAIL, net.tail);
        semSignal(net.mutex);
        if (!fits) message.free();
        return fits;`,
      ),
    ],
    [
      "a sender frees what has left too",
      declare(
        `function reap(): void { const head = inl(net.iTXHEAD); while (net.old_head != head) { ${FREE_ONE} } }`,
      ),
      [/const head = inl\(net.iTXHEAD\);\s*for \([^}]*\}/, "reap();"],
      ["  const next =", "reap(); const next ="],
    ],
  ],
};

const WAKE_ALL = "for (; net.sleepers > 0; net.sleepers--) semSignal(net.room);";
const FREE_SLOTS = "function freeSlots(): u32 { return 7 - (net.tail - net.old_head) % DIM_RING; }";
const WAITING = /while \(\(\(net.tail[^}]*\}/;

export const fragments: Designs = {
  wrong: [
    [
      "one variable holds what the sleepers need",
      ["wake"],
      declare(`let need: u32 = 0; ${FREE_SLOTS}`),
      [WAKE_ALL, `if (freeSlots() >= need) ${WAKE_ALL}`],
      ["    net.sleepers++;", "need = packets; net.sleepers++;"],
    ],
    [
      "senders queue at a turnstile",
      ["wake"],
      declare("let turn: Semaphore = 0;"),
      ["  card.enable", "turn = semInit(1); card.enable"],
      ["\n  semWait(net.mutex);\n  while", "semWait(turn); semWait(net.mutex); while"],
      ["  for (let sequence", "semSignal(turn); for (let sequence"],
    ],
    [
      "each sleeper that goes on wakes the next",
      ["wake"],
      [WAKE_ALL, "if (net.sleepers > 0) { net.sleepers--; semSignal(net.room); }"],
      [
        "  outl(net.iTXTAIL, net.tail);",
        "$& if (net.sleepers > 0) { net.sleepers--; semSignal(net.room); }",
      ],
    ],
    [
      "the sequence number is a global, which only success sets back",
      ["noBuffer"],
      declare("let number: u32 = 0;"),
      ["store<u32>(packet.payload, sequence);", "store<u32>(packet.payload, number++);"],
      ["  outl(net.iTXTAIL, net.tail);", "$& number = 0;"],
    ],
    [
      "a sleeper is counted after the lock is given up",
      ["mutex", "anyTime"],
      [/(net.sleepers\+\+;)\s*(semSignal\(net.mutex\);)/, "$2 $1"],
    ],
    [
      "the number of packets is kept in a global",
      ["mutex", "wake", "full"],
      declare("let packets: u32 = 0;"),
      ["const packets: u32 =", "packets ="],
    ],
  ],
  right: [
    [
      "one way out, which always writes TXTAIL",
      ["  for (let sequence", "let built = true; for (let sequence"],
      [/semSignal\(net.mutex\);\s*return false;\s*\}/, "built = false; break; }"],
      ["  net.tail = (net.tail + packets)", "if (built) net.tail = (net.tail + packets)"],
      ["  return true;", "return built;"],
    ],
    [
      "a semaphore for each size, of which only those that fit are woken",
      declare(`${FREE_SLOTS}
        const rooms = changetype<Table<Semaphore>>(memory.data(32, 4));
        const asleep = changetype<Table<u32>>(memory.data(32, 4));`),
      ["  card.enable", "for (let n: u32 = 1; n < 8; n++) rooms[n] = semInit(0); card.enable"],
      [
        WAKE_ALL,
        "for (let n = freeSlots(); n > 0; n--) for (; asleep[n] > 0; asleep[n] = asleep[n] - 1) semSignal(rooms[n]);",
      ],
      [
        WAITING,
        `while (freeSlots() < packets) {
          asleep[packets] = asleep[packets] + 1;
          semSignal(net.mutex); semWait(rooms[packets]); semWait(net.mutex);
        }`,
      ],
    ],
  ],
};
