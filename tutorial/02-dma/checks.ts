import { check, expected, sent } from "nucleo/marker";
import { model } from "../../exercises/receive/checks";

check("stores-one", 0, "physical", (): void => {
  sent("one message");
  expected("the card writes it to your buffer");
  model.arrive(1);
});
