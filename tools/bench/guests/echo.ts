// The benchmark's UDP echo program. For each input line "COUNT", it echoes that many datagrams and
// prints "= CYCLES". It counts the cycles that a spinning low-priority process did not get, so
// interrupts are included.
import { MAX_PAYLOAD, activate, cycles, readLine, receive, send, shared, sleep } from "nucleo";

const src = memory.data(4, 4);
const len = memory.data(8, 8);
const buffer = memory.data(MAX_PAYLOAD, 8);
const spins = <u32>shared(8);

function spin(count: u32): void {
  while (true) {
    store<u64>(count, load<u64>(count) + 1);
    cycles();
  }
}

function echo(count: u32): void {
  for (; count > 0; count--) {
    store<u64>(len, MAX_PAYLOAD);
    assert(receive(src, buffer, len) && send(load<u32>(src), buffer, load<u64>(len)));
  }
}

function cyclesPerSpin(): u64 {
  sleep(1);
  const before = load<u64>(spins);
  const start = cycles();
  sleep(20);
  return <u64>Math.round(<f64>(cycles() - start) / <f64>(load<u64>(spins) - before));
}

export function main(): void {
  activate(spin, spins, 1);
  const perSpin = cyclesPerSpin();
  console.log("ready");
  while (true) {
    const count = u32.parse(readLine());
    console.log("listening");
    const before = load<u64>(spins);
    const start = cycles();
    echo(count);
    console.log(`= ${cycles() - start - (load<u64>(spins) - before) * perSpin}`);
  }
}
