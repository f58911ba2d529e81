/** The items of an .nl file, in its text form or its binary one (Gay, "Writing .nl Files"). */
import { CompileError, diagnose, placeIn } from "../diagnostic.js";

export const DAMAGED = "The file is damaged. Have it written again.";

export interface Scanner {
  /** The offset of the last item, or of the line that it is on. */
  readonly at: number;
  /** Whether anything but blank space is left. */
  hasMore(): boolean;
  /** The character that starts a record. */
  key(): string;
  integer(): number;
  short(): number;
  /** It may be infinite, but is never NaN. */
  double(): number;
  name(): string;
  /** Passes the end of a record, and its comment. */
  end(): void;
  fail(message: string, fix?: string, at?: number): never;
}

const CUT_SHORT = "The file ends too soon.";
const INTEGER = /^[-+]?\d{1,15}$/;
const DECIMAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const INFINITE = /^[-+]?inf(?:inity)?$/i;
/** No number is longer. It also keeps the patterns above quick. */
const LONGEST_WORD = 1100;

const shown = (word: string): string => `\`${word.length > 30 ? `${word.slice(0, 29)}…` : word}\``;

export class TextScanner implements Scanner {
  at = 0;
  offset = 0;
  private readonly words = /[ \t\r]*([^ \t\r\n#]*)/y;

  /** `text` has a character for each byte. */
  constructor(
    private readonly file: string,
    private readonly text: string,
  ) {}

  hasMore(): boolean {
    const visible = /[^ \t\r\n]/g;
    visible.lastIndex = this.offset;
    return visible.test(this.text);
  }

  key(): string {
    this.at = this.offset++;
    return this.text[this.at] ?? this.fail(CUT_SHORT);
  }

  /** Whether the record has another item. */
  hasItem(): boolean {
    this.words.lastIndex = this.offset;
    return this.words.exec(this.text)?.[1] !== "";
  }

  name(): string {
    const { words, text } = this;
    words.lastIndex = this.offset;
    const word = words.exec(text)?.[1] ?? "";
    this.offset = words.lastIndex;
    this.at = this.offset - word.length;
    if (this.offset === text.length) this.fail(CUT_SHORT);
    if (word.length > LONGEST_WORD) this.fail(`${shown(word)} is too long.`);
    return word || this.fail("This line ends too soon.");
  }

  integer(): number {
    const word = this.name();
    return INTEGER.test(word) ? Number(word) + 0 : this.fail(`${shown(word)} is not a whole number.`);
  }

  short(): number {
    return this.integer();
  }

  double(): number {
    const word = this.name();
    if (INFINITE.test(word)) return word[0] === "-" ? -Infinity : Infinity;
    return DECIMAL.test(word) ? Number(word) + 0 : this.fail(`${shown(word)} is not a number.`);
  }

  end(): void {
    if (this.hasItem()) this.fail(`${shown(this.name())} is more than this line can have.`);
    this.offset = this.text.indexOf("\n", this.offset) + 1;
    if (this.offset === 0) this.fail(CUT_SHORT, DAMAGED, this.text.length);
  }

  fail(message: string, fix = DAMAGED, at = this.at): never {
    const { file, text } = this;
    const length = /^[^\s#]*/.exec(text.slice(at, at + LONGEST_WORD))?.[0].length ?? 0;
    throw new CompileError(diagnose(placeIn({ file, text }, at, at + length), message, fix));
  }
}

/** The line that follows the header, which is text in both forms. */
const FIRST_BINARY_LINE = 11;

export class BinaryScanner implements Scanner {
  at: number;
  private readonly view: DataView;

  constructor(
    private readonly file: string,
    private readonly bytes: Uint8Array,
    private offset: number,
    private readonly isLittleEndian: boolean,
  ) {
    this.at = offset;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  private take(length: number): number {
    this.at = this.offset;
    this.offset += length;
    return this.offset <= this.bytes.length ? this.at : this.fail(CUT_SHORT);
  }

  hasMore(): boolean {
    return this.offset < this.bytes.length;
  }

  key(): string {
    return String.fromCharCode(this.bytes[this.take(1)]);
  }

  integer(): number {
    return this.view.getInt32(this.take(4), this.isLittleEndian);
  }

  short(): number {
    return this.view.getInt16(this.take(2), this.isLittleEndian);
  }

  double(): number {
    const x = this.view.getFloat64(this.take(8), this.isLittleEndian);
    return Number.isNaN(x) ? this.fail("NaN is not a number.") : x + 0;
  }

  name(): string {
    const length = this.integer();
    if (length < 1 || length > LONGEST_WORD) this.fail(`A name cannot have ${length} characters.`);
    return String.fromCharCode(...this.bytes.subarray(this.take(length), this.offset));
  }

  end(): void {}

  fail(message: string, fix = DAMAGED, at = this.at): never {
    const place = { file: this.file, line: FIRST_BINARY_LINE, column: 1, length: 1, source: "" };
    throw new CompileError({ ...place, message: `At byte ${at} of this binary file: ${message}`, fix });
  }
}
