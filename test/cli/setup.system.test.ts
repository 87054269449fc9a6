// `nucleo setup` and `nucleo doctor`, with fake QEMU sources and local servers.
import { createHash } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { pythonEnvironment } from "../../tools/qemu/python.js";
import { describeSource, needsOf, unpackSource } from "../../tools/qemu/source.js";
import { PINNED, isSupported } from "../../tools/qemu/versions.js";
import { cacheWithoutQemu } from "../support/cache.js";
import { HELLO, launch, nucleo, watch } from "../support/command.js";
import { scratch, scratchFile } from "../support/guest.js";

test("doctor reports no problem once everything is set up", async () => {
  expect(await nucleo(["doctor"])).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining("ok       QEMU with the ce card"),
  });
});

test("doctor names what is missing, cross tools included, and the line that installs it", async () => {
  const { exitCode, stdout } = await nucleo(["doctor"], {
    env: { NUCLEO_CROSS: "no-such-", NUCLEO_CACHE: cacheWithoutQemu() },
  });
  expect(exitCode).toBe(1);
  expect(stdout).toMatch(/missing .*no-such-gcc.*\n.*apt-get install .*gcc-x86-64-linux-gnu/);
  expect(stdout).toMatch(/missing {2}QEMU with the ce card.*\n *\.\/nucleo setup/);
});

test("a gcc that is too old is refused by its version", async () => {
  const gcc = scratchFile("gcc", "#!/bin/sh\necho 10.2.1\n");
  fs.chmodSync(gcc, 0o755);
  const env = { PATH: `${path.dirname(gcc)}:${process.env.PATH}` };
  const cause = expect.stringContaining("gcc is 10, and the kernel needs 11 or later");
  expect(await nucleo(["doctor"], { env })).toMatchObject({ exitCode: 1, stdout: cause });
  expect(await nucleo(["run", HELLO], { env })).toMatchObject({ exitCode: 2, stderr: cause });
});

test("a folder that is not QEMU's source is refused", async () => {
  expect(await nucleo(["setup", "--qemu-source", scratch()])).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("is not QEMU's source"),
  });
});

/**
 * A fake QEMU source tree. Its build is instant, except that it waits while the file `gate` exists.
 */
function tinySource(version = "7.2.8") {
  const folder = path.join(scratch(), "qemu");
  const [gate, stepLog] = ["gate", "diary"].map((name) => path.join(folder, "..", name));
  for (const name of ["hw/net", "pc-bios", "configs/devices/x86_64-softmmu"])
    fs.mkdirSync(path.join(folder, name), { recursive: true });
  fs.writeFileSync(path.join(folder, "VERSION"), `${version}\n`);
  fs.writeFileSync(path.join(folder, "hw/net/meson.build"), "");
  const ninja = `rule build\n  command = while [ -e ${gate} ]; do sleep 0.1; done; echo built >> ${stepLog}; cp $in $out
build qemu-system-x86_64: build ../source/hw/net/ce.c\n`;
  fs.writeFileSync(path.join(folder, "build.ninja"), ninja);
  fs.writeFileSync(
    path.join(folder, "configure"),
    `#!/bin/sh\ncase $PWD in *[\\ :]*) exit 1; esac; echo configured >> ${stepLog}; cp ../source/build.ninja .\n`,
    { mode: 0o755 },
  );
  return {
    folder,
    gate,
    steps: () => (fs.existsSync(stepLog) ? fs.readFileSync(stepLog, "utf8") : ""),
  };
}

test("the QEMU build survives being killed and two runs at once, and is done once", async () => {
  const { folder, gate, steps } = tinySource();
  const env = { NUCLEO_CACHE: cacheWithoutQemu() };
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

test("a cache whose path QEMU's build would refuse is no obstacle, and clean finds its tree", async () => {
  const { folder, steps } = tinySource();
  const env = { NUCLEO_CACHE: path.join(scratch(), "first last: cache") };
  expect((await nucleo(["setup", "--qemu-source", folder], { env })).exitCode).toBe(0);
  expect(steps()).toBe("configured\nbuilt\n");
  await nucleo(["clean", "--all"], { env });
  expect((await nucleo(["clean"], { env })).stdout).not.toContain("kept QEMU");
});

test("each source gets the device switches that it has, and only the last two trees stay", async () => {
  const env = { NUCLEO_CACHE: cacheWithoutQemu() };
  const trees = path.join(env.NUCLEO_CACHE, "qemu-trees");
  for (const switches of [["EDU"], ["Q35"], ["Q35", "PCI_BRIDGE"]]) {
    const { folder } = tinySource();
    const declared = switches.map((name) => `config ${name}\n    bool\n`).join("\n");
    fs.writeFileSync(path.join(folder, "hw/net/Kconfig"), declared);
    expect((await nucleo(["setup", "--qemu-source", folder], { env })).exitCode).toBe(0);
  }
  const chosen = (tree: string) =>
    fs
      .readFileSync(path.join(trees, tree, "source/configs/devices/x86_64-softmmu/ce.mak"), "utf8")
      .match(/(?<=^CONFIG_)\w+/gm);
  expect(fs.readdirSync(trees).map(chosen).sort()).toEqual([["Q35"], ["Q35", "PCI_BRIDGE"]]);
});

test("configure can compare versions in a Python environment that has only pip", async () => {
  const { folder } = tinySource("10.0.2");
  fs.writeFileSync(path.join(folder, "pythondeps.toml"), "");
  fs.mkdirSync(path.join(folder, "python/wheels/meson"), { recursive: true });
  const venv = path.join(scratch(), "venv");
  await launch("python3", ["-m", "venv", venv]);
  vi.stubEnv("PATH", `${venv}/bin:${process.env.PATH}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const script = `import distlib.scripts, distlib.version as v
wanted = v.LegacyMatcher("meson>=1.5.0")
print(distlib.scripts.ScriptMaker.__name__, wanted.name, [wanted.match(v.LegacyVersion(n)) for n in ("1.4.9", "1.12.0rc1")])`;
  const env = await pythonEnvironment(folder);
  expect((await launch("python3", ["-c", script], { env })).stdout).toBe(
    "ScriptMaker meson [False, True]\n",
  );
});

test("the supported versions", () => {
  const good = ["7.2.8", "7.2.22", "8.2.2", "9.2.0", "10.0.2", "10.1.5"];
  const bad = ["6.2.0", "7.1.0", "7.2.7", "8.0.4", "8.1.0", "10.2.0", "11.0.0", "junk"];
  expect([...good, ...bad].filter(isSupported)).toEqual(good);
});

test.each(["6.2.0", "7.2.7", "11.0.0"])(
  "QEMU %s is refused before it is built",
  async (version) => {
    const { folder, steps } = tinySource(version);
    await launch("tar", ["-czf", `${folder}.tar.gz`, "-C", path.dirname(folder), "qemu"]);
    for (const source of [folder, `${folder}.tar.gz`]) {
      const env = { NUCLEO_CACHE: cacheWithoutQemu() };
      expect(await nucleo(["setup", "--qemu-source", source], { env })).toMatchObject({
        exitCode: 2,
        stderr: expect.stringContaining(
          `is QEMU ${version}, and the card builds only in QEMU 7.2.8`,
        ),
      });
    }
    expect(steps()).toBe("");
  },
);

/**
 * Starts an HTTP server, usable as a proxy too, that answers each path ending in one of these
 * names.
 */
async function serve(files: Record<string, string | Buffer>) {
  const asked: string[] = [];
  const server = http.createServer(({ url = "" }, response) => {
    asked.push(url);
    const body = files[url.split("/").at(-1)!];
    response.writeHead(body ? 200 : 404, { "content-length": body?.length ?? 0 }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, asked, server };
}

async function closedPortUrl() {
  const { url, server } = await serve({});
  await new Promise((resolve) => server.close(resolve));
  return url;
}

/** An environment in which apt's only repository is at `url`, with no proxy. */
function withMirror(url: string, upstream: string) {
  const sources = scratchFile("sources.list", `deb ${url} stable main\n`);
  const settings = `Dir::Etc::SourceList "${sources}"; Dir::Etc::SourceParts "${scratch()}";
    Acquire::AllowInsecureRepositories "true"; Acquire::Retries::Delay "false";`;
  return {
    APT_CONFIG: scratchFile("apt.conf", settings),
    NUCLEO_CACHE: cacheWithoutQemu(),
    NUCLEO_QEMU_MIRROR: upstream,
    no_proxy: "127.0.0.1",
  };
}

test("the pinned release is downloaded through the user's proxy, checked and unpacked", async () => {
  const { folder } = tinySource("10.0.2");
  await launch("tar", ["-cJf", `${folder}.tar.xz`, "-C", path.dirname(folder), "qemu"]);
  const tarball = fs.readFileSync(`${folder}.tar.xz`);
  const proxy = await serve({ [PINNED.file]: tarball });
  vi.stubEnv("http_proxy", proxy.url).stubEnv("no_proxy", "").stubEnv("NO_PROXY", "");
  onTestFinished(() => void vi.unstubAllEnvs());
  const url = `${await closedPortUrl()}/${PINNED.file}`;
  const tree = path.join(scratch(), "source");
  const sha256 = createHash("sha256").update(tarball).digest("hex");
  await unpackSource(describeSource("upstream"), tree, { url, sha256 });
  expect([fs.readFileSync(`${tree}/VERSION`, "utf8"), proxy.asked]).toEqual(["10.0.2\n", [url]]);
});

test("where apt's QEMU is too old the release is fetched instead, and a wrong file is refused", async () => {
  const digest = "0".repeat(64);
  const { url, asked } = await serve({
    Sources: `Package: qemu\nBinary: qemu\nVersion: 1:6.2+dfsg-2\nDirectory: pool\nChecksums-Sha256:\n ${digest} 1 qemu_6.2+dfsg-2.dsc\n`,
    [PINNED.file]: "not QEMU",
  });
  const { exitCode, stderr } = await nucleo(["setup"], { env: withMirror(url, url) });
  expect([exitCode, stderr]).toEqual([
    2,
    expect.stringMatching(
      `system's QEMU 6.2\n[^]*downloading ${PINNED.file} 100%[^]*is not the right file.* not ${PINNED.sha256}`,
    ),
  ]);
  expect(asked.join()).not.toContain(".dsc");
});

test("where apt cannot use its lists, its own reason is given", async () => {
  const { url } = await serve({});
  expect((await nucleo(["setup"], { env: withMirror(url, url) })).stderr).toMatch(
    /no source package of QEMU: Failed to fetch .*Sources +404/,
  );
});

test("a tarball of the user's own needs the tool that unpacks it", () => {
  const needs = (name: string) =>
    needsOf(describeSource(scratchFile(name, ""))).map(({ what }) => what);
  expect([needs("qemu.tar.xz"), needs("qemu.tar.gz")]).toEqual([["xz"], []]);
});

test.each(["default", "upstream"])(
  "with no network, the %s source names the cause and the alternatives",
  async (source) => {
    const url = await closedPortUrl();
    const { exitCode, stderr } = await nucleo(["setup", "--qemu-source", source], {
      env: withMirror(url, url),
    });
    expect([exitCode, stderr]).toEqual([
      2,
      expect.stringMatching(/connect[^]*Check the network[^]*--qemu-source qemu-10[^]*--nic e1000/),
    ]);
    expect(stderr).not.toMatch(/sources.list|deb-src/);
  },
);
