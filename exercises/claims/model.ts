// What `waitnet` and `receive` must do, for the checks to judge them by.
import { receive, waitnet } from "nucleo/exercise";
import { Arguments, Call, Inbox, LOW, calls, fail, holds, plural } from "nucleo/marker";

const BOTH = "waitnet and receive";

function callWaitnet(_call: Arguments): u64 {
  return waitnet();
}

function callReceive(call: Arguments): u64 {
  return receive(call.msg, call.capacity);
}

function callBoth(call: Arguments): u64 {
  call.earlier = waitnet();
  return callReceive(call);
}

export class Model extends Inbox {
  /** The process that has claimed each message, for as long as it lives. */
  private readonly owners: Map<u32, Call> = new Map<u32, Call>();

  /** The processes that have called `waitnet` alone. */
  private claimants: Call[] = [];

  constructor() {
    super();
    Call.returnNumbers = true;
    Call.describe = (call: Call): string =>
      call.name == "waitnet" ? "" : ` with a buffer of ${plural(call.args.capacity, "byte")}`;
    this.skipped = 0;
    this.abortsBeforeWaiting = false;
  }

  /** A process that claims a message and takes it at once. */
  make(capacity: u64, priority: u32): Call {
    return Call.make(BOTH, callBoth, capacity, priority);
  }

  /** A process that calls `waitnet`, and is kept for whatever is to come. */
  claim(priority: u32): Call {
    const call = Call.make("waitnet", callWaitnet, 0, priority);
    call.kept = true;
    this.claimants = this.claimants.filter((each: Call): bool => each.kept);
    if (!this.claimants.includes(call)) this.claimants.push(call);
    return call.start();
  }

  claimAgain(call: Call): void {
    call.again("waitnet", callWaitnet, 0).start();
  }

  /** That process's call of `receive`, which has not started. */
  receiveBy(call: Call): Call {
    call.kept = false;
    return call.again("receive", callReceive, 4096);
  }

  /** The processes that have a claim, and are in no call. */
  get holders(): Call[] {
    return this.claimants.filter((call: Call): bool => call.kept && !calls.includes(call));
  }

  windUp(): void {
    while (this.unread.length > 0 || calls.length > 0) {
      const holders = this.holders;
      if (holders.length > 0) this.receiveBy(holders[holders.length - 1]).start();
      else if (calls.length == 0) this.make(this.roomForAny, LOW).start();
      else this.arrive(1);
      this.judge();
    }
  }

  /** The process has ended, so its claim is anybody's. */
  disown(call: Call): void {
    const number = this.claimOf(call);
    if (number != 0) this.owners.delete(number);
    call.kept = false;
  }

  nextFor(call: Call): u32 {
    const own = this.claimOf(call);
    if (own != 0 || call.name == "receive") return own;
    for (let index = 0; index < this.unread.length; index++) {
      if (!this.owners.has(this.unread[index])) return this.unread[index];
    }
    return 0;
  }

  /** A released message keeps its descriptor for as long as an older one is unread. */
  hasRoom(_number: u32): bool {
    return this.unread.length == 0 || this.storedSince(this.unread[0]) < 7;
  }

  took(call: Call): bool {
    return call.name != "waitnet";
  }

  explains(call: Call, number: u32): bool {
    return call.result == this.bytesOf(number);
  }

  verify(call: Call, number: u32): void {
    if (!this.took(call)) {
      this.owners.set(number, call);
      return;
    }
    if (this.owners.size > 0) this.owners.delete(number);
    if (call.name == BOTH && call.args.earlier != this.bytesOf(number) && holds("order"))
      fail(
        `waitnet returned ${call.args.earlier}, and receive then gave a message of ${plural(this.bytesOf(number), "byte")}`,
        "order",
      );
    const size = min<u64>(this.bytesOf(number), call.args.capacity);
    if (call.result != size && holds("outputs"))
      fail(`receive returned ${call.result}, and had ${plural(size, "byte")} to copy`, "outputs");
    this.verifyBytes(call, number);
  }

  private claimOf(call: Call): u32 {
    for (let index = 0; this.owners.size > 0 && index < this.unread.length; index++) {
      const number = this.unread[index];
      if (this.owners.has(number) && this.owners.get(number) == call) return number;
    }
    return 0;
  }
}
