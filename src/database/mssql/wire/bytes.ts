/** Thrown, always as this one object, when a token runs past the bytes that have arrived. */
export const notYetArrived = new Error('The reply ends in the middle of a token.');

/** A position in a reply. Numbers are little-endian, and text is UTF-16. */
export class Bytes {
  at = 0;

  constructor(readonly buffer: Buffer) {}

  /** Moves past some bytes, and returns where they start. */
  take(length: number): number {
    const start = this.at;
    this.at += length;
    if (this.at > this.buffer.length) throw notYetArrived;
    return start;
  }

  u8(): number {
    return this.buffer[this.take(1)] ?? 0;
  }

  u16(): number {
    return this.buffer.readUInt16LE(this.take(2));
  }

  u32(): number {
    return this.buffer.readUInt32LE(this.take(4));
  }

  slice(length: number): Buffer {
    return this.buffer.subarray(this.take(length), this.at);
  }

  text(characters: number): string {
    return this.buffer.toString('utf16le', this.take(2 * characters), this.at);
  }
}
