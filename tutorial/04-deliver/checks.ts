import { Area, LOW, check, expected, judgeAborts, sent } from "nucleo/marker";
import { model } from "../../exercises/receive/checks";

function tryShortRange(area: Area, name: string, size: u32): void {
  sent("one message of 21 bytes");
  expected(
    `if the last of the ${size} bytes at ${name} is not the caller's, UserBuffer.check stops the caller`,
  );
  model.arrive(1, 21);
  const call = model.make(21, LOW);
  call.doomed = true;
  call.move(area, call.memoryEnd - size + 1).start();
  judgeAborts();
}

// Each pointer has a check of its own, because a stopped caller may take the message with it.
check("checks-msg", 0, "outputs", (): void => tryShortRange(Area.Msg, "msg", 21));
check("checks-src", 0, "outputs", (): void => tryShortRange(Area.Src, "src", 4));
check("checks-len", 0, "outputs", (): void => tryShortRange(Area.Len, "len", 8));
