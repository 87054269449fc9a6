// The checks that the steps name: those of the exercise, then the steps' own, in their order.
import "../exercises/receive/checks";
import "./01-registers/checks";
import "./02-dma/checks";
import "./03-polling/checks";
import "./05-ring/checks";
import "./07-interrupt/checks";

export { main } from "nucleo/marker";
