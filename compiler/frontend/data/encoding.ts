/** A table's bytes as text, in whatever encoding a spreadsheet or an instrument has saved it. */
import { fail, placeIn } from "../diagnostic.js";

/** How other kinds of file begin, and how to get a table out of each. */
const SIGNATURES: readonly (readonly [string, string, string])[] = [
  ["PK\x03\x04", "a workbook (.xlsx, .ods) or a zip archive", "Save the sheet as CSV."],
  ["\xd0\xcf\x11\xe0", "an Excel workbook", "Save the sheet as CSV."],
  ["\x1f\x8b", "compressed with gzip", "Unpack it first."],
  ["%PDF-", "a PDF", "Give the table as CSV."],
];

/** Numbers and separators are the same in all of these. They differ in the letters of the headers. */
const CODE_PAGES = [
  ...[1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874].map((page) => `windows-${page}`),
  ...["macintosh", "shift_jis", "gb18030", "big5", "euc-kr", "euc-jp", "iso-8859-2", "koi8-r", "ibm866"],
];

/** Where the headers are looked for. */
const HEAD_BYTES = 2 ** 16;

/** The bytes 0x80 to 0x9f of Windows-1252. Some versions of Node decode them as control characters. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

function decodeAs(encoding: string, bytes: Uint8Array, fatal = false): string | undefined {
  try {
    const text = new TextDecoder(encoding, { fatal }).decode(bytes);
    return encoding === CODE_PAGES[0]
      ? text.replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80])
      : text;
  } catch {
    return undefined;
  }
}

function decodeUtf32(bytes: Uint8Array, isLittleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let text = "";
  for (let at = 4; at + 4 <= bytes.length; at += 4)
    text += String.fromCodePoint(Math.min(view.getUint32(at, isLittleEndian), 0x10ffff));
  return text;
}

/** By the byte-order mark, or else by the zero bytes that UTF-16 puts beside digits and separators. */
function decodeUnicode(bytes: Uint8Array, opening: string): string | undefined {
  if (opening.startsWith("\xff\xfe\0\0")) return decodeUtf32(bytes, true);
  if (opening.startsWith("\0\0\xfe\xff")) return decodeUtf32(bytes, false);
  const zeros = [0, 0];
  for (let at = 0; at < opening.length; at++) zeros[at % 2] += Number(bytes[at] === 0);
  const isMostlyZero = (parity: number): boolean => zeros[parity] > opening.length / 4 + zeros[1 - parity];
  if (opening.startsWith("\xff\xfe") || isMostlyZero(1)) return decodeAs("utf-16le", bytes);
  if (opening.startsWith("\xfe\xff") || isMostlyZero(0)) return decodeAs("utf-16be", bytes);
  return decodeAs("utf-8", bytes, !opening.startsWith("\xef\xbb\xbf"));
}

/** Nothing in a file says which code page it has. This takes the first that spells most of the wanted words. */
function decodeCodePage(bytes: Uint8Array, words: readonly string[]): string {
  const foreign = words.filter((word) => /[^\0-\x7f]/.test(word)).map((word) => word.toLowerCase());
  let [best, most] = [CODE_PAGES[0], 0];
  for (const page of foreign.length > 0 ? CODE_PAGES : []) {
    const head = (decodeAs(page, bytes.subarray(0, HEAD_BYTES)) ?? "").toLowerCase();
    const found = foreign.filter((word) => head.includes(word)).length;
    if (found > most) [best, most] = [page, found];
  }
  return decodeAs(best, bytes) as string;
}

/** `words` are those that the headers are expected to have. Every line of the result ends in `\n`. */
export function decodeTable(file: string, content: Uint8Array | string, words: readonly string[]): string {
  const start = placeIn({ file, text: "" });
  let text = content;
  if (typeof text !== "string") {
    const opening = String.fromCharCode(...text.subarray(0, 256));
    for (const [signature, kind, fix] of SIGNATURES)
      if (opening.startsWith(signature)) fail(start, `The file is ${kind}, and not a table in text.`, fix);
    text = decodeUnicode(text, opening) ?? decodeCodePage(text, words);
  }
  if (/\0[^\n]*\0/.test(text.replace(/(?<!\0)\0+$/, "").slice(0, 256)))
    fail(start, "The file is not text.", "Save the table as CSV.");
  // Files that were joined have a byte-order mark within, DOS ended a file with Ctrl-Z, and loggers pad one with NUL.
  return text
    .replace(/\ufeff|\cZ/g, "")
    .replace(/\r\r?\n|\r/g, "\n")
    .replace(/[\0\u2028\u2029]/g, " ");
}
