import { FileReader } from "./file_reader.js";
import { type Message, isFor } from "./frames.js";
import { readJsonLines } from "./json_lines.js";
import { isCapture, readCapture } from "./pcap.js";

/** A messages file. Opening it checks all of it, but nothing is kept: iterating reads it again. */
export class MessagesFile implements Iterable<Message> {
  private readonly file: FileReader;
  readonly count: number = 0;
  /** How many of them this machine's card will take. */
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

  [Symbol.iterator](): Iterator<Message> {
    return isCapture(this.file)
      ? readCapture(this.file)
      : readJsonLines(this.file, this.ownAddress);
  }

  close(): void {
    this.file.close();
  }
}
