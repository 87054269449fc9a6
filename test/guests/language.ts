// Typical first TypeScript code. test/language/dialect.test.ts has the expected output.
import { activate, print, processId } from "nucleo";

class Point {
  constructor(public x: i32) {}

  describe() {
    console.log("point", this.x);
  }
}

class Named {
  toString(): string {
    return "a name";
  }
}

function values() {
  const nobody: string | null = null;
  console.log("got", 3, -2.5, 4.0, 1e21, true, <u64>18446744073709551615, <f32>0.5, nobody, null);
  console.log([1, 2], [1.5, 2.0], ["a", "b"], [[1], [2, 3]], new Array<bool>(), new Uint8Array(2));
  console.warn(
    new Point(1),
    new Named(),
    new Map<string, f64>().set("a", 1),
    new Set<i32>().add(7),
  );
  console.log("1.0 %d");
  const mass = 2.5;
  const stored = (3 / 2) * mass;
  const stack = [1, 2];
  console.log(stored, (3 / 2) * mass, stack, stack.pop());
  console.log();
  console.log(7);
}

function loops() {
  const map = new Map<string, i32>().set("one", 1).set("two", 2);
  for (const key of map.keys()) for (const value of map.values()) print(`${key}${value} `);
  const growing = [1, 2, 3];
  for (const item of growing) {
    if (item == 1) growing.push(4);
    if (item == 2) continue;
    if (item == 4) break;
    print(`${item} `);
  }
  let last: f64 = 0;
  for (last of new Float64Array(2).fill(1.5));
  for (const point of [new Point(5)]) point.describe();
  console.log(last);
}

export function main() {
  values();
  loops();
  const greet = (_: u32) => {
    console.log("child", processId());
  };
  console.log("parent", processId(), activate(greet, 0, 1));
}
