// A reference model of the card, written from the datasheet.
import { RAM_SIZE, frame } from "../support/qtest.js";
import { Reg } from "../support/registers.js";

const ring = () => ({ head: 0, tail: 0, base: 0, interrupt: false });
type Ring = ReturnType<typeof ring>;
const isValid = (body: Buffer, size = body.length) =>
  size >= 12 && body.readUInt32LE(8) <= 4084 && 12 + body.readUInt32LE(8) <= size;

export class Model {
  rx = ring();
  tx = ring();
  dropped = 0;
  errors = 0;
  control = 0;
  busMaster = true;
  sent: Buffer[] = [];

  constructor(readonly ram: Buffer) {}

  get interrupting() {
    return this.rx.interrupt || this.tx.interrupt;
  }

  private dma(address: number, size: number) {
    return size === 0 || address + size <= RAM_SIZE
      ? this.ram.subarray(address, address + size)
      : undefined;
  }

  private descriptor({ base, head }: Ring) {
    const bytes = base ? this.dma(base + 8 * head, 8) : undefined;
    return bytes && { addr: bytes.readUInt32LE(0), len: bytes.readUInt32LE(4) };
  }

  arrive(bytes: Buffer) {
    const body = bytes.subarray(14);
    if (
      !isValid(body) ||
      bytes.readUInt16BE(12) !== 0x88b5 ||
      ![1, 0xffffffff].includes(body.readUInt32LE(4))
    )
      return;
    if (this.rx.head === this.rx.tail || !this.busMaster) return void this.dropped++;
    const size = 12 + body.readUInt32LE(8);
    const descriptor = this.descriptor(this.rx);
    const target = descriptor && this.dma(descriptor.addr, Math.min(size, descriptor.len));
    if (!target || target.length < size) this.errors++;
    if (!target) return;
    body.copy(target);
    this.rx.head = (this.rx.head + 1) % 8;
    this.rx.interrupt = true;
  }

  private transmit() {
    for (; this.tx.head !== this.tx.tail; this.tx.head = (this.tx.head + 1) % 8) {
      const descriptor = this.busMaster ? this.descriptor(this.tx) : undefined;
      const header = descriptor && this.dma(descriptor.addr, 12);
      const body =
        header &&
        isValid(header, descriptor.len) &&
        this.dma(descriptor.addr, 12 + header.readUInt32LE(8));
      if (body) this.sent.push(frame(body).subarray(12));
      else this.errors++;
      if (this.control) this.tx.interrupt = true;
    }
  }

  read(offset: number, size: number) {
    if (size !== 4 || offset % 4) return (this.errors++, 2 ** (8 * size) - 1);
    if (offset === Reg.HEAD) this.rx.interrupt = false;
    if (offset === Reg.TXHEAD) this.tx.interrupt = false;
    const { rx, tx } = this;
    return [
      rx.head,
      rx.tail,
      rx.base,
      0,
      tx.head,
      tx.tail,
      tx.base,
      1,
      this.dropped,
      this.errors,
      this.control,
      0,
    ][offset / 4];
  }

  write(offset: number, size: number, value: number) {
    const which = offset < 16 ? this.rx : this.tx;
    if (size !== 4) this.errors++;
    else if ((offset === Reg.TAIL || offset === Reg.TXTAIL) && value < 8) which.tail = value;
    else if (offset === Reg.RING || offset === Reg.TXRING) which.base = value;
    else if (offset === Reg.CONTROL) this.control = value & 1;
    else if (offset !== Reg.MARK) this.errors++;
    if (!this.control) this.tx.interrupt = false;
    this.transmit();
  }
}
