/**
 * The container of a checkpoint, as docs/long-runs.md gives it: a magic, a version, blocks, a checksum and the magic
 * again. It is written and read a block at a time, so a long list needs no second copy.
 */
import type { Hash } from "node:crypto";
import { fstatSync, readSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";

/** As in PNG, the first byte and the last three give away a transfer that took the file for text. */
const MAGIC = Buffer.from("\x89IGOC\r\n\x1a", "latin1");
const VERSION = 1;
const CHECKSUM_BYTES = 32;
/** The bytes before the first block, and after the last. */
const OPENING = MAGIC.length + 4;
const CLOSING = CHECKSUM_BYTES + MAGIC.length;

/** Why a file cannot be used, as the end of a sentence. */
export class Unusable extends Error {}

export const damaged = (): Unusable => new Unusable("it is damaged");

/** Loading node:crypto takes longer than a short search. */
export const newChecksum = (): Hash =>
  (createRequire(process.execPath)("node:crypto") as typeof import("node:crypto")).createHash("sha256");

const words = (...values: number[]): Uint8Array => new Uint8Array(Uint32Array.from(values).buffer);

/** Fewer bytes, if the file ends first. */
function bytesAt(file: number, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  return bytes.subarray(0, readSync(file, bytes, 0, length, position));
}

/** Whether the file opens as a checkpoint does, as far as it goes. */
export function hasMagic(file: number): boolean {
  const opening = bytesAt(file, 0, MAGIC.length);
  return opening.equals(MAGIC.subarray(0, opening.length));
}

export type WriteBlock = (data: object, numbers?: Float64Array) => void;

export function writeBlocks(file: number, produce: (write: WriteBlock) => void): void {
  const checksum = newChecksum();
  const put = (bytes: Uint8Array): void => {
    checksum.update(bytes);
    writeFileSync(file, bytes);
  };
  put(Buffer.concat([MAGIC, words(VERSION)]));
  produce((data, numbers = new Float64Array()) => {
    const text = Buffer.from(JSON.stringify(data));
    put(Buffer.concat([words(text.length, numbers.length), text]));
    put(new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength));
  });
  writeFileSync(file, Buffer.concat([checksum.digest(), MAGIC]));
}

/** Returns where the blocks end. */
function verify(file: number): number {
  if (!hasMagic(file)) throw new Unusable("it is not a checkpoint");
  const { size } = fstatSync(file);
  const version = size < OPENING ? VERSION : bytesAt(file, MAGIC.length, 4).readUInt32LE();
  if (version > VERSION) throw new Unusable(`it has version ${version}, which needs a newer igoc`);
  const end = size - CLOSING;
  if (end < OPENING || !bytesAt(file, end + CHECKSUM_BYTES, MAGIC.length).equals(MAGIC)) {
    throw new Unusable(size === 0 ? "it is empty" : "it is truncated, or damaged at its end");
  }
  const checksum = newChecksum();
  const chunk = Buffer.alloc(2 ** 20);
  for (let at = 0; at < end; at += chunk.length) {
    checksum.update(chunk.subarray(0, readSync(file, chunk, 0, Math.min(chunk.length, end - at), at)));
  }
  if (!checksum.digest().equals(bytesAt(file, end, CHECKSUM_BYTES))) throw damaged();
  return end;
}

/** Yields nothing until the whole file has passed its checksum. A block's numbers are overwritten by the next. */
export function* readBlocks(file: number): Generator<[data: unknown, numbers: Float64Array], undefined> {
  const end = verify(file);
  let room = new Float64Array();
  for (let at = OPENING; at < end; ) {
    const sizes = bytesAt(file, at, 8);
    const [textLength, count] = [sizes.readUInt32LE(0), sizes.readUInt32LE(4)];
    const next = at + 8 + textLength + 8 * count;
    if (next > end) throw damaged();
    if (count > room.length) room = new Float64Array(count);
    readSync(file, room, 0, 8 * count, at + 8 + textLength);
    yield [JSON.parse(bytesAt(file, at + 8, textLength).toString()), room.subarray(0, count)];
    at = next;
  }
}
