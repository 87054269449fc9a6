// A value of each kind, for gdb to show.
import { receiveMessage } from "nucleo";

class Shape {
  next: Shape | null = null;
  constructor(public name: string) {}
}

class Circle extends Shape {
  radius: f32 = 1.5;
}

const LIMIT: i64 = -5_000_000_000;
let total: f64 = 0.25;
const ages = new Map<string, u8>();

function look(shapes: Shape[], flag: bool): void {
  for (let index = 0; index < 2; index++) total += index;
  for (let index = -7; index < -6; index++) {
    const words = ["più", "b"];
    console.log(words[0], flag, LIMIT, shapes.length, total);
  }
}

export function main(): void {
  const circle = new Circle("o");
  circle.next = circle;
  ages.set("gone", 1).set("kept", 2).delete("gone");
  const message = receiveMessage();
  look([circle], message.src == 7);
}
