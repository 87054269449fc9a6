// The exam's own scenario. Five callers with bad pointers are aborted. Then 13 messages, which is
// more than the ring holds, must arrive intact and in order.
//
//   ./nucleo run examples/exam.ts --messages examples/exam.jsonl --lossy
import { activate, processId, receive, semInit, semSignal, semWait, shutdown } from "nucleo";

const COUNT: u32 = 13;
const BUFFER_SIZE = 100;
const src = memory.data(4, 4);
const len = memory.data(8, 8);
const msg = memory.data(BUFFER_SIZE);
const othersDone = semInit(0);

function callBadly(way: u32): void {
  const end = (<usize>memory.size()) << 16;
  store<u64>(len, way == 4 ? 1 << 40 : BUFFER_SIZE);
  if (way == 0) receive(0, msg, len);
  else if (way == 1) receive(src, 0, len);
  else if (way == 2) receive(src, msg, end - 4);
  else if (way == 3) receive(src, end - BUFFER_SIZE + 1, len);
  else receive(src, msg, len);
  console.log("process", processId(), "survived a bad pointer");
  shutdown(1);
}

/** Message n comes from computer 100 + n, and holds the nth letter repeated n times. */
function checkMessage(number: u32): bool {
  store<u64>(len, BUFFER_SIZE);
  if (!receive(src, msg, len)) return false;
  const text = String.UTF8.decodeUnsafe(msg, <usize>load<u64>(len));
  console.log(`from ${load<u32>(src)}: ${text}`);
  return load<u32>(src) == 100 + number && text == String.fromCharCode(96 + number).repeat(number);
}

export function main(): void {
  for (let way: u32 = 0; way < 5; way++) activate(callBadly, way, 20);
  activate((_: u32): void => semSignal(othersDone), 0, 10);
  semWait(othersDone);

  let right: u32 = 0;
  for (let number: u32 = 1; number <= COUNT; number++) right += u32(checkMessage(number));
  console.log(right, "of", COUNT, "messages are right");
  if (right < COUNT) shutdown(1);
}
