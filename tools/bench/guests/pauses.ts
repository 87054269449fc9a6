// Measures the garbage collector's longest pause. For each input line "pause MIB", it keeps that
// much memory in a tree of small objects, allocates garbage, and prints "= CYCLES".
import { cycles, readLine } from "nucleo";

/** With its header, a node takes 32 bytes of the heap. */
const NODE_SIZE = 32;

class Node {
  constructor(
    public left: Node | null,
    public right: Node | null,
  ) {}
}

let live: Node | null = null;

function treeOf(nodes: i32): Node | null {
  return nodes == 0 ? null : new Node(treeOf(nodes / 2), treeOf((nodes - 1) / 2));
}

/** A collection follows each time the heap doubles, so this much garbage causes at least two. */
function longestPause(nodes: i32): u64 {
  live = treeOf(nodes);
  __collect();
  let longest: u64 = 0;
  for (let count = 3 * nodes; count > 0; count--) {
    const start = cycles();
    new Node(live, null);
    longest = max(longest, cycles() - start);
  }
  return longest;
}

export function main(): void {
  console.log("ready");
  while (true) {
    const mebibytes = i32.parse(readLine().split(" ")[1]);
    console.log(`= ${longestPause((mebibytes << 20) / NODE_SIZE)}`);
  }
}
