// Measures the cost of a UDP echo, on a virtio card connected to QEMU's user-mode network.
import dgram from "node:dgram";
import { once } from "node:events";
import { acceleratorArguments } from "../harness/accelerator.js";
import { cardArguments } from "../harness/boot.js";
import { Machine } from "../harness/machine.js";
import { stockQemu } from "../qemu/stock.js";
import { type Image, imageArguments } from "./contenders.js";

const SIZES = [64, 1400, 4084];
const WARM_UP = 10;

async function freePort(): Promise<number> {
  const socket = dgram.createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const { port } = socket.address();
  await once(socket.close(), "close");
  return port;
}

/**
 * Returns the instructions per datagram for each size in bytes. Datagrams are sent one at a time.
 */
export async function countEchoes(image: Image, count: number): Promise<Map<number, number>> {
  const udp = await freePort();
  const machine = new Machine({
    qemu: await stockQemu(),
    args: [
      ...imageArguments(image),
      ...acceleratorArguments({ accel: "tcg", icount: true }),
      ...cardArguments({ udp }),
    ],
    ...{ address: 1, paced: true, udp, timeout: 900, bootTimeout: 300 },
  });
  const client = dgram.createSocket("udp4");
  const ended = new AbortController();
  void machine.exited.then(() => ended.abort());

  const cyclesEach = async (size: number, rounds: number): Promise<number> => {
    machine.type(`${rounds}\n`);
    await machine.expect("listening");
    for (let round = 0; round < rounds; round++) {
      const sent = Buffer.alloc(size, round);
      client.send(sent, udp, "127.0.0.1");
      const [echoed] = (await once(client, "message", { signal: ended.signal })) as [Buffer];
      if (!sent.equals(echoed)) throw new Error(`an echo of ${size} bytes came back changed`);
    }
    return Number((await machine.expect(/^= \d+$/)).slice(2)) / rounds;
  };

  try {
    await machine.expect(/^ready$/);
    // The cable normally waits until the kernel reports that its card is ready, which Linux never
    // does.
    machine.cable.grant();
    const costs = new Map<number, number>();
    for (const size of SIZES) {
      await cyclesEach(size, WARM_UP);
      costs.set(size, await cyclesEach(size, count));
    }
    return costs;
  } finally {
    client.close();
    await machine.stop();
  }
}
