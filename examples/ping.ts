// Measures round trips to a computer that runs echo.ts.
//
//   nucleo lab examples/ping.ts examples/echo.ts --delay 5-20
import { address, cycles, delay, sendText, shutdown } from "nucleo";
import { receiveWithin, startTimedReceive } from "./lib/timed_receive";

const COUNT = 5;
const PATIENCE_TICKS = 60;

/** Times the cycle counter against the clock, whose ticks are 50 ms apart. */
function cyclesPerMicrosecond(): f64 {
  delay(1); // start on a tick
  const start = cycles();
  delay(4);
  return <f64>(cycles() - start) / 200_000;
}

/** False if the answer does not come. A late answer to an earlier ping is passed over. */
function awaitAnswer(text: string): bool {
  for (let answer = receiveWithin(PATIENCE_TICKS); answer; answer = receiveWithin(PATIENCE_TICKS)) {
    if (answer.text() == text) return true;
  }
  return false;
}

export function main(): void {
  const peer: u32 = address() == 1 ? 2 : 1;
  const rate = cyclesPerMicrosecond();
  startTimedReceive();
  let answered = 0;
  for (let sequence = 1; sequence <= COUNT; sequence++) {
    const text = `ping ${sequence}`;
    const start = cycles();
    sendText(peer, text);
    if (awaitAnswer(text)) {
      const microseconds = <u32>(<f64>(cycles() - start) / rate);
      console.log(`${text}: answer from ${peer} in ${microseconds} us`);
      answered++;
    } else {
      console.log(`${text}: no answer`);
    }
  }
  console.log(`${answered} of ${COUNT} answered`);
  sendText(peer, "bye");
  shutdown(answered > 0 ? 0 : 1);
}
