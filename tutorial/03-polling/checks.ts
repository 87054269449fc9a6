import { LOW, ROOMY, calls, check, expected, fail, raceAt, sent, settle } from "nucleo/marker";
import { model } from "../../exercises/receive/checks";

/** More steps than any driver takes that does not wait. */
const A_WHILE: u32 = 400;

check("waits-for-card", 0, "block", (): void => {
  sent("a message, a while after receive was called");
  expected("receive waits for it, and then returns true");
  model.prepare(1);
  const hasArrived = raceAt(A_WHILE, (): void => {
    model.make(ROOMY, LOW).start();
  });
  const call = calls[0];
  if (!hasArrived && call.returned) fail("receive returned before the message had come");
  model.release();
  settle();
  if (!call.returned) fail("receive did not return, though the message is in the buffer");
  if (call.result == 0) fail("receive returned false");
});
