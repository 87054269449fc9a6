import { check, drain, expected, sent } from "nucleo/marker";
import { model } from "../../exercises/receive/checks";

check("seven-in-order", 0, "seven", (): void => {
  sent("7 messages at once, before any receive");
  expected("the card has a buffer for each, and 7 calls get them in order");
  model.arrive(7);
  drain();
});
