// The checks that the lessons use: those of the exercise, then the lessons' own, in order.
import "../exercises/receive/checks";
import "./01-registers/checks";
import "./02-dma/checks";
import "./03-polling/checks";
import "./04-deliver/checks";
import "./05-ring/checks";
import "./07-interrupt/checks";

export { main } from "nucleo/marker";
