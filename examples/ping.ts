// Measures round trips to a computer that runs echo.ts.
//
//   ./nucleo lab examples/ping.ts examples/echo.ts --delay 5-20
import { address, receiveWithin, sendText, shutdown } from "nucleo";

const COUNT = 5;
const TIMEOUT_MS = 3000;

/** Returns false if the answer does not come. A late answer to an earlier ping is ignored. */
function awaitAnswer(text: string): bool {
  for (let answer = receiveWithin(TIMEOUT_MS); answer; answer = receiveWithin(TIMEOUT_MS)) {
    if (answer.text() == text) return true;
  }
  return false;
}

function withTwoDecimals(value: f64): string {
  const hundredths = <u32>Math.round(value * 100);
  return `${hundredths / 100}.${(hundredths % 100).toString().padStart(2, "0")}`;
}

export function main(): void {
  const peer: u32 = address() == 1 ? 2 : 1;
  let answered = 0;
  for (let sequence = 1; sequence <= COUNT; sequence++) {
    const text = `ping ${sequence}`;
    const start = performance.now();
    sendText(peer, text);
    if (awaitAnswer(text)) {
      console.log(
        `${text}: answer from ${peer} in ${withTwoDecimals(performance.now() - start)} ms`,
      );
      answered++;
    } else {
      console.log(`${text}: no answer`);
    }
  }
  console.log(answered, "of", COUNT, "answered");
  sendText(peer, "bye");
  if (answered == 0) shutdown(1);
}
