// The kernel under KVM, nested inside an emulated Linux. See kvm.ts.
import path from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { HELLO } from "../support/command.js";
import { finish, numbered, range, scratch } from "../support/guest.js";
import { startUnderKvm } from "./kvm.js";

test("each message under KVM is one interrupt, on the card's line and no other", async () => {
  const machine = await startUnderKvm("test/guests/network.ts");
  expect(await machine.monitor.execute("query-kvm")).toMatchObject({ enabled: true });
  machine.type("wakeUps 11\n");
  for (const count of range(10))
    await machine.expectMessage().then(() => machine.send(String(count)));
  await machine.expectMessage();
  await machine.monitor.execute("inject-nmi");
  const { status, log } = await machine.exited;
  const counts = log.filter((line) => /interrupts on line (?!1:|4:)/.test(line));
  expect([status, counts]).toEqual([124, ["[nucleo] interrupts on line 11: 10"]]);
});

test("2,000 messages arrive in order under KVM, on q35", async () => {
  const machine = await startUnderKvm("test/guests/network.ts", { qemuArgs: ["-machine", "q35"] });
  machine.type("sequence 2000\n");
  for (const count of range(2000)) await machine.send({ payload: numbered(count) });
  expect((await finish(machine)).output).toEqual(["2000 in order"]);
});

test("KVM's timer preempts ring 3, and floating-point state survives", async () => {
  const machine = await startUnderKvm("test/guests/processes.ts");
  machine.type("floats\n");
  const [undisturbed, preempted] = (await finish(machine)).output;
  expect([Number(undisturbed) > 1, preempted]).toEqual([true, undisturbed]);
});

test("a real internal error of KVM's ends the machine, with one sentence and no registers", async () => {
  const [object, kernel] = ["o", "bin"].map((name) => path.join(scratch(), name));
  await execa("as", ["test/machines/unemulated.S", "-o", object]);
  await execa("objcopy", ["-O", "binary", "-j", ".text", object, kernel]);
  const machine = await startUnderKvm(HELLO, { kernel });
  await expect(machine.expect("waiting")).rejects.toThrow("internal error");
  expect(await machine.exited).toMatchObject({
    status: 2,
    log: [expect.stringMatching(/^KVM cannot run the machine .*internal error.* --accel tcg$/)],
  });
});
