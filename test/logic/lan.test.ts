// The switch of `nucleo lab`: forwarding, loss and delay.
import { expect, test } from "vitest";
import { BROADCAST, decodeFrame, encodeFrame } from "../../tools/harness/index.js";
import { Lan, MAX_BACKLOG_BYTES, type Weather } from "../../tools/net/lan.js";
import { numbered, range } from "../support/guest.js";

function network(weather: Weather = {}, onOverflow?: (address: number) => void) {
  const lan = new Lan(weather, onOverflow);
  const ports = range(3).map((index) => {
    const port = {
      backlog: 0,
      got: [] as number[],
      send: (frame: Buffer) => void port.got.push(decodeFrame(frame)!.payload.readUInt32LE()),
    };
    lan.plug(index + 1, port);
    return port;
  });
  const send = (src: number, dst: number, number: number) =>
    lan.carry(src, encodeFrame({ src, dst, payload: numbered(number) }));
  return { ports, send };
}

test("a message reaches the machine it names, and a broadcast all but its sender", () => {
  const { ports, send } = network();
  send(1, 2, 10);
  send(1, BROADCAST, 11);
  send(3, 9, 12);
  expect(ports.map(({ got }) => got)).toEqual([[], [10, 11], [11]]);
});

test("loss follows the seed, whatever the other machines send meanwhile", () => {
  const survivors = (seed: number, busy: boolean) => {
    const { ports, send } = network({ loss: 0.3, seed });
    for (const number of range(2000)) {
      send(1, 2, number);
      if (busy) send(3, 1, number);
    }
    return ports[1].got;
  };
  expect(survivors(5, true)).toEqual(survivors(5, false));
  expect(survivors(6, false)).not.toEqual(survivors(5, false));
  expect(survivors(5, false).length / 2000).toBeCloseTo(0.7, 1);
});

test("only a machine with too many unread frames loses any, and the loss is reported", () => {
  const overflowed: number[] = [];
  const { ports, send } = network({}, (address) => overflowed.push(address));
  ports[1].backlog = MAX_BACKLOG_BYTES + 1;
  send(1, BROADCAST, 1);
  expect([overflowed, ports[1].got, ports[2].got]).toEqual([[2], [], [1]]);
});
