// The example that ends each command's `--help`. Its paths are adjusted to work from the current folder.
import { commandName, shellWord } from "../support/command_name.js";
import { display, inPackage } from "../support/paths.js";

const HELLO = "examples/hello.ts --messages examples/hello.jsonl";

const EXAMPLES: Record<string, string[]> = {
  nucleo: [`run ${HELLO}`],
  run: [`run ${HELLO} --trace ring.html`],
  debug: [`debug ${HELLO}`],
  lab: ["lab examples/ping.ts examples/echo.ts --delay 5-20"],
  qemu: ["qemu -- -device ce,address=5 -S -monitor stdio"],
  image: ["image examples/echo.ts -o echo.qcow2 --ip dhcp"],
  init: ["init my-project"],
  learn: ["learn my-driver"],
  exam: ["exam answer --exercise send"],
  grade: ["exam answer --solution", "grade answer"],
  bench: ["bench --quick --no-linux"],
  setup: ["setup --no-qemu"],
  doctor: ["doctor"],
  clean: ["clean"],
};

export function exampleFor(command: string): string {
  const lines = (EXAMPLES[command] ?? []).map((line) =>
    line.replace(/examples\/\S+/g, (file) => shellWord(display(inPackage(file)))),
  );
  return ["", "Example:", ...lines.map((line) => `  ${commandName()} ${line}`)].join("\n");
}
