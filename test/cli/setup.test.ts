import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { launch, nucleo, watch } from "../support/command.js";
import { scratch } from "../support/guest.js";

test("doctor is content once everything is set up", async () => {
  expect(await nucleo(["doctor"])).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining("ok       QEMU with the ce card"),
  });
});

test("doctor names what is missing, cross tools included, and the line that installs it", async () => {
  const { exitCode, stdout } = await nucleo(["doctor"], {
    env: { NUCLEO_CROSS: "no-such-", NUCLEO_CACHE: scratch() },
  });
  expect(exitCode).toBe(1);
  expect(stdout).toMatch(/missing .*no-such-gcc.*\n.*apt-get install .*gcc-x86-64-linux-gnu/);
  expect(stdout).toMatch(/missing {2}QEMU with the ce card.*\n *nucleo setup/);
});

test("a folder that is not QEMU's source is refused", async () => {
  expect(await nucleo(["setup", "--qemu-source", scratch()])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("is not QEMU's source"),
  });
});

/** A stand-in for QEMU's source, whose build takes no time but waits while `gate` exists. */
function tinySource() {
  const folder = path.join(scratch(), "qemu");
  const [gate, diary] = ["gate", "diary"].map((name) => path.join(folder, "..", name));
  for (const name of ["hw/net", "pc-bios", "configs/devices/x86_64-softmmu"])
    fs.mkdirSync(path.join(folder, name), { recursive: true });
  fs.writeFileSync(path.join(folder, "VERSION"), "7.2.0\n");
  fs.writeFileSync(path.join(folder, "hw/net/meson.build"), "");
  const ninja = `rule build\n  command = while [ -e ${gate} ]; do sleep 0.1; done; echo built >> ${diary}; cp $in $out
build qemu-system-x86_64: build ../source/hw/net/ce.c\n`;
  fs.writeFileSync(path.join(folder, "build.ninja"), ninja);
  fs.writeFileSync(
    path.join(folder, "configure"),
    `#!/bin/sh\necho configured >> ${diary}; cp ../source/build.ninja .\n`,
    { mode: 0o755 },
  );
  return {
    folder,
    gate,
    steps: () => (fs.existsSync(diary) ? fs.readFileSync(diary, "utf8") : ""),
  };
}

test("the QEMU build survives being killed and two runs at once, and is done once", async () => {
  const { folder, gate, steps } = tinySource();
  const env = { NUCLEO_CACHE: scratch() };
  await launch("tar", ["-czf", `${folder}.tar.gz`, "-C", path.dirname(folder), "qemu"]);
  const setup = () => nucleo(["setup", "--qemu-source", `${folder}.tar.gz`], { env });
  fs.writeFileSync(gate, "");

  const victim = setup();
  await watch(victim.stderr)("building QEMU");
  const rivals = [setup(), setup()];
  await Promise.all(rivals.map((rival) => watch(rival.stderr)("waiting for another run")));
  victim.kill("SIGKILL");
  await victim;
  fs.rmSync(gate);

  expect((await Promise.all(rivals)).map(({ exitCode }) => exitCode)).toEqual([0, 0]);
  expect(steps()).toBe("configured\nbuilt\n");
  expect((await nucleo(["doctor"], { env })).stdout).toContain(
    `ok       QEMU with the ce card, from ${folder}.tar.gz`,
  );
  expect(fs.readdirSync(path.join(folder, "hw/net"))).toEqual(["meson.build"]);
});
