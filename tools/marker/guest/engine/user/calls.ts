// Makes calls to the driver's primitives. Each call has its own process, so it can block or be
// aborted without stopping the check.
import { activate, semInit, semSignal, semWait, shared } from "nucleo";
import { Ending, Probe } from "../protocol";
import { fail, isTelling, plural, record, tell } from "./host";
import { ask, settle } from "./machine";

declare function isAlive(process: u32): bool;

export const LOW: u32 = 10;
export const HIGH: u32 = 20;
export const UNTOUCHED: u64 = 0xeeeeeeeeeeeeeeee;
/** A call's buffer has room for this much data. Writes up to MARGIN bytes past its end are noticed. */
const MAX_DATA: u32 = 4092;
const MARGIN: u32 = 16;
const MAX_CALLS = 24;

/** A call's three pointers. */
export enum Area {
  Src,
  Msg,
  Len,
}

/** Calls a primitive, and returns its result. */
type Body = (call: Arguments) => u64;

/** The part of a call that its process sees. */
@unmanaged
export class Arguments {
  /** The two words that `src` and `len` point at, unless those have been moved. */
  lenWord: u64;
  srcWord: u32;
  /** Any other argument, such as a port. */
  other: u32;
  capacity: u64;
  result: u64;
  /** A second result, for a call that is made of two primitives. */
  earlier: u64;
  src: usize;
  msg: usize;
  len: usize;
  body: Body | null;
  turn: i32;
  returned: bool;
  /** An area that has been moved to the process's own memory is copied there, and back. */
  home: usize;
  away: usize;
  awaySize: u32;
}

function perform(args: Arguments): void {
  if (args.awaySize) memory.copy(args.away, args.home, args.awaySize);
  args.result = args.body!(args);
  if (args.awaySize) memory.copy(args.home, args.away, args.awaySize);
  args.returned = true;
}

function serve(pointer: u32): void {
  const args = changetype<Arguments>(pointer);
  for (semWait(args.turn); args.body; semWait(args.turn)) perform(args);
}

/** The calls that have started and have not been judged, oldest first. */
export const calls = new Array<Call>();
const pool = new Array<Call>();

/** Unlike `splice`, this allocates nothing. */
export function remove<T>(list: T[], item: T): void {
  let at = list.indexOf(item);
  if (at < 0) return;
  for (; at < list.length - 1; at++) list[at] = list[at + 1];
  list.pop();
}

export class Call {
  /** True if the task's primitives return numbers instead of booleans. */
  static returnNumbers: bool = false;

  /** Describes a call's arguments in a report. The text follows the call's name. */
  static describe: (call: Call) => string = (call: Call): string =>
    ` with a buffer of ${plural(call.args.capacity, "byte")}`;

  readonly args: Arguments = changetype<Arguments>(shared(offsetof<Arguments>()));
  readonly buffer: usize = shared(MAX_DATA + 68);
  name: string = "";
  process: i32 = 0;
  /** Where its process's memory ends. */
  memoryEnd: usize = 0;
  /** True if the task says that the caller must be aborted. */
  doomed: bool = false;
  /** True if the process is reserved for `again`. */
  kept: bool = false;
  /** Describes a bad pointer in a report. */
  flaw: string = "";
  /** For a call that sends: the message. */
  message: u32 = 0;
  private inUse: bool = false;
  private isRemote: bool = false;

  constructor(readonly priority: u32) {
    this.args.turn = semInit(0);
  }

  /** A call with good pointers and a buffer of this capacity, which has not started. */
  static make(name: string, body: Body, capacity: u64, priority: u32 = LOW): Call {
    for (const call of pool)
      if (!call.inUse && !call.kept && call.priority == priority)
        return call.again(name, body, capacity);
    assert(pool.length < MAX_CALLS, "too many calls are under way at once");
    pool.push(new Call(priority));
    return pool[pool.length - 1].again(name, body, capacity);
  }

  /** Ends a process that has made calls, and is neither in one nor kept. */
  static endIdleProcess(): void {
    for (const call of pool)
      if (!call.inUse && !call.kept && call.process != 0) return call.endProcess();
  }

  /** Another call by the same process. */
  again(name: string, body: Body, capacity: u64): Call {
    const args = this.args;
    this.name = name;
    this.flaw = "";
    this.inUse = true;
    this.doomed = args.returned = false;
    args.body = body;
    args.lenWord = args.capacity = capacity;
    args.srcWord = <u32>UNTOUCHED;
    args.awaySize = 0;
    args.src = changetype<usize>(args) + offsetof<Arguments>("srcWord");
    args.len = changetype<usize>(args) + offsetof<Arguments>("lenWord");
    args.msg = this.buffer;
    memory.fill(this.buffer, <u8>UNTOUCHED, this.watched);
    if (this.process == 0) {
      this.memoryEnd = (<usize>memory.size()) << 16;
      this.process = activate(serve, <u32>changetype<usize>(args), this.priority);
      assert(this.process > 0);
    }
    return this;
  }

  /** Changes one pointer. With a `size`, that many bytes at the new address are valid. */
  move(area: Area, to: usize, size: u32 = 0): Call {
    const args = this.args;
    args.home = area == Area.Src ? args.src : area == Area.Msg ? args.msg : args.len;
    args.away = to;
    args.awaySize = size;
    if (area == Area.Src) args.src = to;
    else if (area == Area.Msg) args.msg = to;
    else args.len = to;
    return this;
  }

  /** Makes the call, and lets it get as far as it can. */
  start(): Call {
    if (isTelling)
      tell(`process ${this.process} calls ${this.name}${Call.describe(this)}${this.flaw}`);
    calls.push(this);
    this.isRemote = true;
    if (this.doomed) ask(Probe.Doomed, this.process);
    semSignal(this.args.turn);
    settle();
    return this;
  }

  /** Makes a call that will not block in the check's own process, which is faster. */
  makeHere(): Call {
    this.isRemote = false;
    calls.push(this);
    perform(this.args);
    return this;
  }

  get returned(): bool {
    return this.args.returned;
  }

  get result(): u64 {
    return this.args.result;
  }

  get wasAborted(): bool {
    return !this.returned && !isAlive(this.process);
  }

  /** Frees the process for another call, once this one has been judged. */
  done(): void {
    this.noteEnding();
    if (this.wasAborted) this.process = 0;
    this.inUse = false;
    remove<Call>(calls, this);
  }

  /** Ends its process, which must not be in a call. */
  endProcess(): void {
    this.args.body = null;
    if (this.process != 0) {
      tell(`process ${this.process} ends`);
      semSignal(this.args.turn);
    }
    settle();
    this.process = 0;
    this.kept = false;
  }

  /** If the call has ended, tells the kernel how, so that it can explain a mutex that stays held. */
  noteEnding(): void {
    if (!this.isRemote || !(this.returned || this.wasAborted)) return;
    this.isRemote = false;
    const ending = this.result || Call.returnNumbers ? Ending.Returned : Ending.ReturnedFalse;
    ask(Probe.CallEnded, (this.process << 2) | (this.returned ? ending : Ending.Aborted));
  }

  get wroteNothing(): bool {
    const args = this.args;
    return this.srcIsUntouched && args.lenWord == args.capacity && this.isUntouchedFrom(0);
  }

  get srcIsUntouched(): bool {
    return this.args.srcWord == <u32>UNTOUCHED;
  }

  isUntouchedFrom(start: u32): bool {
    const end = this.buffer + this.watched;
    let at = this.buffer + start;
    for (; at + 8 <= end; at += 8) if (load<u64>(at) != UNTOUCHED) return false;
    for (; at < end; at++) if (load<u8>(at) != <u8>UNTOUCHED) return false;
    return true;
  }

  private get watched(): u32 {
    return <u32>min<u64>(this.args.capacity, MAX_DATA) + MARGIN;
  }
}

/** Checks that each `doomed` call was aborted at once, and that no other call was aborted. */
export function judgeAborts(): void {
  for (let index = calls.length - 1; index >= 0; index--) {
    const call = calls[index];
    call.noteEnding();
    if (call.wasAborted != call.doomed) {
      record(call.doomed ? "badCall" : "aborted", call.process.toString());
      if (!call.doomed) fail(`the caller of ${call.name} was aborted, though its call was good`);
      if (call.returned) fail(`${call.name} returned, and its caller was not aborted`);
      fail(`the caller blocked in ${call.name} instead of being aborted at once`);
    }
    if (call.doomed) call.done();
  }
}
