// Opens a messages file in any of its formats: JSON Lines, a JSON array, pcap or pcapng.
import { FileReader } from "./file_reader.js";
import { isFor } from "./frames.js";
import { readJson } from "./json_file.js";
import type { TimedMessage } from "./json_message.js";
import { isCapture, readCapture } from "./pcap.js";

/**
 * The constructor validates the whole file, but keeps none of it in memory. Iterating reads it
 * again.
 */
export class MessagesFile implements Iterable<TimedMessage> {
  private readonly file: FileReader;
  readonly count: number = 0;
  /** The number of messages that are addressed to this machine. */
  readonly countForUs: number = 0;

  constructor(
    name: string,
    private readonly ownAddress: number,
  ) {
    this.file = new FileReader(name);
    try {
      for (const message of this) {
        this.count++;
        if (isFor(ownAddress, message)) this.countForUs++;
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  [Symbol.iterator](): Iterator<TimedMessage> {
    return isCapture(this.file) ? readCapture(this.file) : readJson(this.file, this.ownAddress);
  }

  close(): void {
    this.file.close();
  }
}
