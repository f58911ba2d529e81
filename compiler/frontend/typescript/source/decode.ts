/** Bytes to text, as editors save them. */
import { fail, placeIn, type Source } from "../../diagnostic.js";

/** By the byte-order mark, or else by the zero byte that UTF-16 puts beside a first character in ASCII. */
function encodingOf([a, b]: Uint8Array): string {
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0)) return "utf-16le";
  return (a === 0xfe && b === 0xff) || (a === 0 && b > 0) ? "utf-16be" : "utf-8";
}

/**
 * Bytes that are not UTF-8 become U+FFFD, as they do when Node runs the file. That is harmless in a comment, and a
 * syntax error in a name.
 */
export function decode(file: string, bytes: Uint8Array): Source {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.slice(0, 100).includes("\0")) {
    fail(placeIn({ file, text: "" }), "The file is not text in UTF-8 or UTF-16.", "Save it as UTF-8.");
  }
  return { file, text };
}
