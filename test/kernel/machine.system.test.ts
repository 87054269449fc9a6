// Machines that lack a device, or that differ from QEMU's default in some other way.
import { expect, onTestFinished, test } from "vitest";
import { build } from "../../tools/pipeline/build.js";
import { Lan } from "../lab/lan.js";
import { HANG_SECONDS, Vm, within } from "../lab/vm.js";
import { start } from "../support/guest.js";
import { HELLO } from "../support/command.js";

async function labVm(...qemuArgs: string[]) {
  const { kernel } = await build("test/guests/lab_vm.ts");
  const vm = await Vm.start({ kernel, card: "virtio", qemuArgs });
  onTestFinished(() => vm.signal("SIGKILL"));
  return vm;
}

test.each(["pit=off", "pic=off"])(
  "with %s it says what is missing, and still obeys the power button",
  async (lack) => {
    const vm = await labVm("-machine", `q35,${lack}`);
    await vm.says(/give the machine an 8254 timer[^]*halted with status 2/);
    await vm.powerOff();
  },
);

test("with no PS/2 controller it says where to type", async () => {
  const machine = await start(HELLO, {
    nic: "virtio",
    qemuArgs: ["-machine", "q35,i8042=off,vmport=off"],
  });
  expect(await machine.expectLog("keyboard")).toContain("type on the serial port");
});

test.each(["-cpu qemu64,-apic", "-cpu max -smp 2", "-machine pc-i440fx-2.0", "-no-acpi"])(
  "with %s it boots again after a reset",
  async (args) => {
    const vm = await labVm(...args.split(" "));
    await vm.says(/ready/);
    await Promise.all([vm.says(/ready/), vm.monitor.execute("system_reset")]);
  },
);

test("a slow reader under the harness loses nothing, and holds up no other process", async () => {
  const { kernel } = await build("test/guests/lab_vm.ts");
  const vm = await Vm.start({ kernel, card: "virtio", words: "harness=1 ip=10.9.0.7/24" });
  onTestFinished(() => vm.signal("SIGKILL"));
  const lan = new Lan(vm);
  await vm.says(/ready/);
  vm.serial.pause();
  lan.say("print&");
  await within(HANG_SECONDS, "it starts to print", () => vm.serial.readableLength > 0);
  // Longer than the kernel would wait for its serial port without the harness.
  lan.say("sleep 2000");
  await within(HANG_SECONDS, "main wakes up", () => lan.heard.some(({ text }) => text === "slept"));
  const ping = lan.newPing();
  lan.send([ping.frame()]);
  await within(HANG_SECONDS, "it answers ping", ping.isAnswered);
  vm.serial.resume();
  await vm.says(/^(\.{60}\n){1500}/m, HANG_SECONDS, 0);
});
