import { Card, ask, check, expected, fail, sent } from "nucleo/marker";

check("writes-tail", 0, "physical", (): void => {
  sent("nothing yet");
  expected("init has written to TAIL");
  if (ask(Card.Tail) == 0) fail("TAIL is still 0");
});
