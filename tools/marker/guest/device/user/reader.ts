// The model of a task whose calls wait until a device has put letters in the caller's buffer. Each
// buffer is in its process's own memory, and is examined as soon as the call returns.
import { PAGE_SIZE } from "nucleo/abi/layout";
import { Probe, Role } from "../../engine/protocol";
import { Area, Arguments, Call, LOW, UNTOUCHED, calls, judgeAborts } from "../../engine/user/calls";
import { expected, fail, plural, sent } from "../../engine/user/host";
import { ask } from "../../engine/user/machine";
import { DeviceModel, control } from "./device_model";
import { letterAt, letterRun } from "./letters";

const MAX_SIZE: u32 = 18 * PAGE_SIZE;
/** Writes this far before or after a buffer are noticed. */
const MARGIN: u32 = 16;

/** The start of a page. Every process has its own memory at this address. */
function arena(): usize {
  return (memory.data(MAX_SIZE + 3 * PAGE_SIZE) + MARGIN + PAGE_SIZE - 1) & ~(PAGE_SIZE - 1);
}

/** What a caller found in its buffer. It is kept in the call's shared buffer, which is otherwise idle. */
@unmanaged
class Contents {
  first: u8;
  wroteBefore: bool;
  /** How many bytes, from the first on, are consecutive letters. */
  letters: u32;
  /** The offset after the last byte that was written. */
  size: u32;
}

function contentsOf(call: Arguments): Contents {
  return changetype<Contents>(<usize>call.earlier);
}

let primitive: ((call: Arguments) => u64) | null = null;

function callAndExamine(call: Arguments): u64 {
  const start = call.msg;
  const margin = start - arena() < PAGE_SIZE ? MARGIN : 0;
  const isBad = margin == 0 && (call.awaySize == 0 || call.away != start);
  if (isBad) return primitive!(call);
  let end = start + <u32>min<u64>(call.capacity, MAX_SIZE) + margin;
  memory.fill(start - margin, <u8>UNTOUCHED, end - start + margin);
  const result = primitive!(call);

  while (end >= start + 8 && load<u64>(end - 8) == UNTOUCHED) end -= 8;
  while (end > start && load<u8>(end - 1) == <u8>UNTOUCHED) end--;
  const contents = contentsOf(call);
  contents.first = load<u8>(start);
  contents.wroteBefore = margin > 0 && load<u64>(start - 8) != UNTOUCHED;
  contents.size = <u32>(end - start);
  contents.letters = letterRun(start, contents.size);
  return result;
}

/** Command 0 of the device's `control` must return how many letters the device has given away. */
export abstract class Reader extends DeviceModel {
  /** How many letters the calls that have been judged have received. */
  delivered: u32 = 0;
  /** Where in a page the next buffers start. By default, all but the smallest cross into the next. */
  offset: u32 = PAGE_SIZE - 1;
  /** The requirements that are broken by a letter that no call gets, and by a write past a buffer. */
  noLoss: string = Role.Setup;
  noOverrun: string = Role.Basic;

  /** `body` calls the primitive called `name`, with the buffer `msg` of `capacity` bytes. */
  constructor(
    readonly name: string,
    body: (call: Arguments) => u64,
    event: string,
  ) {
    super(event);
    primitive = body;
  }

  /** Judges a call that has returned with this many letters, which are the right ones. */
  abstract verify(call: Call, size: u32): void;
  /** Judges the calls that wait, when the device has given `pending` letters since the last return. */
  abstract verifyWaiting(pending: u32): void;

  make(size: u32, priority: u32): Call {
    const call = Call.make(this.name, callAndExamine, size, priority);
    call.args.srcWord = size;
    call.args.earlier = call.buffer;
    return call.move(Area.Msg, arena() + this.offset);
  }

  judge(): void {
    judgeAborts();
    for (let call = this.nextReturned(); call; call = this.nextReturned()) {
      const size = this.verifyLetters(call!);
      this.verify(call!, size);
      this.delivered += size;
      call!.done();
    }
    const pending = control(0) - this.delivered;
    if (calls.length > 0) this.verifyWaiting(pending);
    else if (pending > 0)
      fail(`the device has given ${plural(pending, "byte")} that no call received`, this.noLoss);
  }

  /** Checks that a call reads the number that `pointer` points at only once. */
  expectReadOnce(call: Call, pointer: usize, name: string): void {
    sent(`a call for ${plural(call.args.capacity, "byte")}`);
    expected(`*${name} is read only once, because another process could change it after the check`);
    ask(Probe.Watch, <u32>pointer);
    this.complete(call);
    if (ask(Probe.Reads) > 1)
      fail(`${this.name} read *${name} ${plural(ask(Probe.Reads), "time")}`);
  }

  /** Checks that the letters come by DMA, and that the driver does not copy them. */
  expectNoCopy(size: u32): void {
    sent(`a call for ${plural(size, "byte")}`);
    expected("the device writes to the caller's buffer itself");
    const call = this.make(size, LOW);
    ask(Probe.Watch, <u32>call.args.msg);
    this.complete(call);
    if (ask(Probe.Writes) > 0) fail("the driver copied the bytes to the caller's buffer");
  }

  /** Checks that a good pointer to the last `bytes` of the caller's memory is accepted. */
  expectAtEnd(size: u32, area: Area, bytes: u32, name: string): void {
    sent(`a call for ${plural(size, "byte")}`);
    expected(`with ${name} in the very last bytes of its memory, the call works`);
    const call = this.make(size, LOW);
    this.complete(call.move(area, call.memoryEnd - bytes, bytes));
  }

  /** The call that was served first, among those that have returned. */
  private nextReturned(): Call | null {
    const first = this.firstInOrder(this.delivered, 0);
    if (first >= 0 && first < calls.length) return calls[first];
    for (const call of calls) if (call.returned) return call;
    return null;
  }

  /**
   * Looks for an order in which the returned calls, except those in the bit set `used`, got the letters
   * from `position` on. Returns the index of the first, the number of calls if none is left, or -1.
   */
  private firstInOrder(position: u32, used: u32): i32 {
    let result = calls.length;
    for (let index = 0; index < calls.length; index++) {
      if (!calls[index].returned || used & (1 << index)) continue;
      const contents = contentsOf(calls[index].args);
      const fits = contents.size == 0 || contents.first == letterAt(position);
      if (fits && this.firstInOrder(position + contents.size, used | (1 << index)) >= 0)
        return index;
      result = -1;
    }
    return result;
  }

  private verifyLetters(call: Call): u32 {
    const contents = contentsOf(call.args);
    const capacity = call.args.capacity;
    if (contents.wroteBefore) fail(`${this.name} wrote before the start of the buffer`, Role.Setup);
    if (contents.letters > 0 && contents.first != letterAt(this.delivered)) {
      const found = String.fromCharCode(contents.first);
      const next = String.fromCharCode(letterAt(this.delivered));
      fail(
        `the buffer starts with ${found}, and the device's next letter was ${next}`,
        this.noLoss,
      );
    }
    if (contents.letters < contents.size && contents.letters < capacity)
      fail(`byte ${contents.letters} of the buffer is not the device's next letter`, Role.Setup);
    if (contents.size > capacity)
      fail(
        `${this.name} wrote past the end of a buffer of ${plural(capacity, "byte")}`,
        this.noOverrun,
      );
    return contents.size;
  }
}
