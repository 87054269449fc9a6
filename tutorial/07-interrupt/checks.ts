import { Probe, ask, check, drain, expected, fail, sent } from "nucleo/marker";
import { model } from "../../exercises/receive/checks";

check("answers-interrupts", 0, "block", (): void => {
  sent("two messages, one after the other, before any receive");
  expected("an interrupt process wakes for each, and goes back to waiting");
  if (ask(Probe.Line) == 0) fail("init started no interrupt process");
  model.arrive(1);
  model.arrive(1);
  drain();
});
