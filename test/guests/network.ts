import {
  BROADCAST,
  MAX_PAYLOAD,
  activate,
  address,
  delay,
  freeMemory,
  readLine,
  receive,
  receiveMessage,
  semInit,
  semSignal,
  semWait,
  send,
  sendMessage,
  sendText,
  shared,
  shutdown,
} from "nucleo";
import { PRIORITY, memoryEnd, playScenario, runToEnd, scenarios } from "./scenario";

const src = memory.data(4, 4);
const len = memory.data(8, 8);
const buffer = memory.data(MAX_PAYLOAD + 8, 8);

function receiveUpTo(size: u64): bool {
  store<u64>(len, size);
  return receive(src, buffer, len);
}

function print(count: u32): void {
  for (let index: u32 = 0; index < count; index++) console.log(receiveMessage().text());
}
scenarios.set("print", print);

scenarios.set("printAfterLine", (count: u32): void => {
  readLine();
  print(count);
});

function echo(count: u32): void {
  for (let index: u32 = 0; index < count; index++) {
    const message = receiveMessage();
    assert(sendMessage(message.src, message.payload));
  }
}
scenarios.set("echo", echo);

scenarios.set("showAndEcho", (count: u32): void => {
  for (let line = 0; line < 100; line++) console.log(`line ${line}`);
  console.log("caffè ☕");
  echo(count);
});

scenarios.set("sequence", (count: u32): void => {
  for (let index: u32 = 0; index < count; index++)
    assert(receiveUpTo(MAX_PAYLOAD) && load<u32>(buffer) == index);
  console.log(`${count} in order`);
});

// The other process runs only while the receiver is blocked, and only it asks for a message.
scenarios.set("wakeUps", (count: u32): void => {
  const aboutToBlock = semInit(0);
  store<u32>(buffer, count);
  activate(
    (semaphore: u32): void => {
      for (let index: u32 = 0; index < load<u32>(buffer); index++) {
        semWait(semaphore);
        sendText(9, index.toString());
      }
    },
    aboutToBlock,
    1,
  );
  for (let index: u32 = 0; index < count; index++) {
    semSignal(aboutToBlock);
    assert(receiveMessage().text() == index.toString());
  }
  console.log(`woken ${count} times`);
});

scenarios.set("oneShort", (size: u32): void => {
  memory.fill(buffer, 0xee, MAX_PAYLOAD + 8);
  store<u32>(src, 123);
  for (let tries = 0; tries < 3; tries++) {
    assert(!receiveUpTo(size - 1));
    assert(load<u64>(len) == size - 1 && load<u32>(src) == 123 && load<u8>(buffer) == 0xee);
  }
  assert(receiveUpTo(size));
  assert(load<u8>(buffer + size) == 0xee);
  send(load<u32>(src), buffer, load<u64>(len));
});

scenarios.set("passOn", (_: u32): void => {
  activate((_: u32): void => console.log(`second got ${receiveMessage().text()}`), 0, 10);
  activate((_: u32): void => console.log("both blocked"), 0, 1);
  console.log(`first got ${receiveUpTo(1)}`);
});

function badReceive(way: u32): void {
  const end = memoryEnd();
  const size = way < 5 ? 4 : way < 10 ? 100 : 8;
  const bad: usize[] = [end + 0x10000, end - size + 1, 0xfffffffe, 0, 0xfffc];
  store<u64>(len, way == 15 ? 0x100000064 : way == 16 ? u64.MAX_VALUE : 100);
  const pointer = bad[way % 5];
  receive(way < 5 ? pointer : src, way / 5 == 1 ? pointer : buffer, way / 5 == 2 ? pointer : len);
  console.log(`survived ${way}`);
}

scenarios.set("badPointers", (_: u32): void => {
  // First with no message queued, when the abort must not wait for one. Then with one queued.
  for (let way: u32 = 0; way < 17; way++) runToEnd(badReceive, way, PRIORITY);
  console.log("send now");
  assert(!receiveUpTo(0));
  for (let way: u32 = 0; way < 17; way++) runToEnd(badReceive, way, PRIORITY);
  print(2);
});

scenarios.set("atTheEdges", (_: u32): void => {
  memory.grow(1);
  const window = shared(16);
  store<u64>(window, 4);
  assert(receive(window + 8, memoryEnd() - 4, window));
  console.log(`${String.UTF8.decodeUnsafe(memoryEnd() - 4, 4)} from ${load<u32>(window + 8)}`);
});

function taggedReceiver(tag: u32): void {
  for (let text = receiveMessage().text(); text != "stop"; text = receiveMessage().text()) {
    console.log(`${tag} ${text}`);
    if (tag % 2 == 0) delay(1);
  }
}

scenarios.set("receivers", (count: u32): void => {
  for (let tag: u32 = 0; tag < count; tag++) activate(taggedReceiver, tag, 100 - tag);
});

scenarios.set("receiverPriority", (_: u32): void => {
  const priorities: u32[] = [10, 30, 20];
  for (let index = 0; index < 3; index++) {
    activate(
      (tag: u32): void => console.log(`${tag} ${receiveMessage().text()}`),
      priorities[index],
      priorities[index],
    );
    const blocked = semInit(0);
    activate((semaphore: u32): void => semSignal(semaphore), blocked, 1);
    semWait(blocked);
  }
  console.log("all blocked");
});

scenarios.set("sendForms", (_: u32): void => {
  console.log(`address ${address()}`);
  console.log(
    `${send(2, buffer, MAX_PAYLOAD + 1)} ${send(2, buffer, 0x100000001)} ${sendText(2, "è".repeat(2043))}`,
  );
  console.log(`${sendText(BROADCAST, "caffè ☕")} ${send(2, buffer, 0)}`);
  runToEnd((_: u32): void => console.log(`${send(2, 0, 1)}`), 0, 1);
  runToEnd((_: u32): void => console.log(`${send(2, memoryEnd() - 1, 2)}`), 0, 1);
  sendText(2, "last");
});

function sendNumbered(count: u32): void {
  for (let index: u32 = 0; index < count; index++) {
    store<u32>(buffer, index);
    assert(send(2, buffer, MAX_PAYLOAD));
  }
}

// The other process runs only if the sender sleeps.
scenarios.set("sendMany", (count: u32): void => {
  readLine();
  activate(
    (_: u32): void => console.log(`sender asleep, received ${receiveMessage().text()}`),
    0,
    1,
  );
  sendNumbered(count);
  shutdown(42);
});

// Takes one message, then leaves the rest to pile up until a line is typed.
scenarios.set("overrun", (_: u32): void => {
  assert(receiveUpTo(MAX_PAYLOAD) && load<u32>(buffer) == 0);
  console.log("first came");
  readLine();
  let inARow: u32 = 1;
  for (
    let last: u32 = 0;
    receiveUpTo(MAX_PAYLOAD) && load<u64>(len) == 4;
    last = load<u32>(buffer)
  ) {
    assert(load<u32>(buffer) > last);
    if (load<u32>(buffer) == inARow) inARow++;
  }
  console.log(`${inARow} in a row`);
});

scenarios.set("soak", (count: u32): void => {
  let settled: u64 = 0;
  for (let index: u32 = 0; index < count; index++) {
    assert(load<u32>(receiveMessage().payload.dataStart) == index);
    if (index == 10_000) settled = freeMemory();
  }
  console.log(`grew by ${settled - freeMemory()}`);
});

scenarios.set("sleepyReceiver", (_: u32): void => {
  const counter = shared(8);
  activate(
    (counter: u32): void => {
      while (load<u32>(counter) != u32.MAX_VALUE) {
        store<u32>(counter + 4, load<u32>(counter + 4) + 1);
        delay(0);
      }
    },
    <u32>counter,
    1,
  );
  for (let round: u32 = 0; round < 5; round++) {
    assert(receiveUpTo(MAX_PAYLOAD) && load<u32>(buffer) == round);
    const before = load<u32>(counter + 4);
    while (load<u32>(counter + 4) - before < 1000) delay(1);
  }
  store<u32>(counter, u32.MAX_VALUE);
  console.log("the low-priority process ran");
});

export function main(): void {
  playScenario();
}
