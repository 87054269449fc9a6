import { type Designs, body, declare } from "./design.js";

const CHECKS = `const length = UserBuffer.check(len, 8), room = length.readU64();
  const buffer = UserBuffer.check(msg, room), sender = UserBuffer.check(src, 4);`;
const DELIVER = `buffer.write(message.payload, message.len);
  sender.writeU32(message.src);
  length.writeU64(message.len);`;
const ADVANCE = "outl(net.iTAIL, net.toread); net.toread = (net.toread + 1) % DIM_RING;";

export const receive: Designs = {
  wrong: [
    [
      "the size of the buffer is kept in 16 bits",
      ["order", "small", "outputs"],
      ["message.len > room", "message.len > <u16>room"],
    ],
    [
      "a refused message is remembered, so that the next call need not wait",
      ["small", "mutex"],
      declare("let refused = false;"),
      body(
        "receive",
        `${CHECKS}
        if (!refused) semWait(net.messages);
        semWait(net.mutex);
        const message = Message.at(net.s[net.toread].addr);
        refused = message.len > room;
        const fits = !refused;
        if (fits) { ${DELIVER} ${ADVANCE} }
        semSignal(net.mutex);
        return fits;`,
      ),
    ],
    [
      "the caller's buffer is kept in a global",
      ["mutex"],
      declare("let target: usize = 0;"),
      ["  semWait(net.mutex);", "target = changetype<usize>(buffer); semWait(net.mutex);"],
      ["buffer.write(", "changetype<UserBuffer>(target).write("],
    ],
    [
      "the size is tested before the lock is taken",
      ["mutex", "small"],
      body(
        "receive",
        `${CHECKS}
        semWait(net.messages);
        if (Message.at(net.s[net.toread].addr).len > room) { semSignal(net.messages); return false; }
        semWait(net.mutex);
        const message = Message.at(net.s[net.toread].addr);
        ${DELIVER} ${ADVANCE}
        semSignal(net.mutex);
        return true;`,
      ),
    ],
    [
      "one flag says that a receiver sleeps",
      ["mutex", "order"],
      declare("let asleep = false;"),
      [
        /for \(; net.old_head[^}]*\}/,
        "net.old_head = head; if (asleep) semSignal(net.messages); asleep = false;",
      ],
      [
        "  semWait(net.messages);\n",
        "while (net.toread == net.old_head) { asleep = true; semSignal(net.mutex); semWait(net.messages); semWait(net.mutex); }",
      ],
      ["    semSignal(net.messages);\n    semSignal(net.mutex);", "semSignal(net.mutex);"],
    ],
    [
      "*len is read again for the log",
      ["pointers"],
      ["  semWait(net.mutex);", 'log("room for %d", length.readU64()); semWait(net.mutex);'],
    ],
  ],
  right: [
    [
      "a monitor, whose sleepers all look again",
      declare("let sleepers: u32 = 0;"),
      body(
        "interruptProcess",
        `while (true) {
          semWait(net.mutex);
          net.old_head = inl(net.iHEAD);
          for (; sleepers > 0; sleepers--) semSignal(net.messages);
          semSignal(net.mutex);
          waitForInterrupt();
        }`,
      ),
      [
        "  semWait(net.messages);\n",
        "while (net.toread == net.old_head) { sleepers++; semSignal(net.mutex); semWait(net.messages); semWait(net.mutex); }",
      ],
      ["    semSignal(net.messages);\n    semSignal(net.mutex);", "semSignal(net.mutex);"],
    ],
    [
      "a full buffer is swapped for a fresh one, and copied with no lock held",
      body(
        "receive",
        `${CHECKS}
        semWait(net.messages);
        semWait(net.mutex);
        const message = Message.at(net.s[net.toread].addr);
        const fits = message.len <= room;
        if (fits) { net.s[net.toread].addr = physicalAddress(Message.allocate()); ${ADVANCE} }
        else semSignal(net.messages);
        semSignal(net.mutex);
        if (fits) { ${DELIVER} message.free(); }
        return fits;`,
      ),
    ],
  ],
};
