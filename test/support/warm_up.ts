import { build } from "../../tools/harness/index.js";

// Compiles the kernel once, rather than in every worker at the same time.
export async function setup() {
  await build("examples/hello.ts");
}
