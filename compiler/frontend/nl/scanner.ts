/**
 * The items of an .nl file, in its text form or its binary one (Gay, "Writing .nl Files"). Adding 0 to a number turns
 * -0 into 0.
 */
import { CompileError, count, diagnose, placeIn } from "../diagnostic.js";
import { LIMITS } from "../limits.js";

const DAMAGED = "The file is damaged. Have it written again.";

export abstract class Scanner {
  /** The offset of the last item. */
  at = 0;
  private records = 0;

  /** Whether anything but blank space is left. */
  abstract hasMore(): boolean;
  /** The character that starts a record. */
  abstract key(): string;
  abstract integer(): number;
  abstract short(): number;
  /** It may be infinite or NaN. */
  abstract double(): number;
  abstract name(): string;
  /** Passes over a number that nothing depends on. */
  abstract skip(kind: "integer" | "double"): void;
  abstract fail(message: string, fix?: string, at?: number): never;

  bound(): number {
    const x = this.double();
    return Number.isNaN(x) ? this.fail("NaN is not a bound.", "Give a number, or no bound.") : x;
  }

  finite(): number {
    const x = this.double();
    return Number.isFinite(x) ? x : this.fail(`${x} is not a real number.`, "Every constant of a model must be one.");
  }

  /** Passes the end of a record. */
  end(): void {
    if (++this.records > LIMITS.nlRecords)
      this.fail(`The model is past the limit of ${count(LIMITS.nlRecords, "record")}.`, "Use a smaller one.");
  }
}

const CUT_SHORT = "The file ends too soon.";
const INTEGER = /^[-+]?\d{1,15}$/;
const DECIMAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const NAN = /^[-+]?nan$/i;
const INFINITE = /^[-+]?inf(?:inity)?$/i;
/** No number is longer. It also keeps the patterns above quick. */
const LONGEST_WORD = 1100;

const shown = (word: string): string => `\`${word.length > 30 ? `${word.slice(0, 29)}…` : word}\``;

export class TextScanner extends Scanner {
  offset = 0;
  private readonly words = /[ \t\r]*([^ \t\r\n#]*)/y;

  /** `text` has a character for each byte. */
  constructor(
    private readonly file: string,
    private readonly text: string,
  ) {
    super();
  }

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
    return DECIMAL.test(word) || NAN.test(word) ? Number(word) + 0 : this.fail(`${shown(word)} is not a number.`);
  }

  /** Pyomo may write 1.0 in a suffix of integers. */
  skip(): void {
    this.double();
  }

  /** The end of a line may be a comment. */
  override end(): void {
    super.end();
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

export class BinaryScanner extends Scanner {
  private readonly view: DataView;

  constructor(
    private readonly file: string,
    private readonly bytes: Uint8Array,
    private offset: number,
    private readonly isLittleEndian: boolean,
  ) {
    super();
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
    return this.view.getFloat64(this.take(8), this.isLittleEndian) + 0;
  }

  name(): string {
    const length = this.integer();
    if (length < 1 || length > LONGEST_WORD) this.fail(`A name cannot have ${length} characters.`);
    return String.fromCharCode(...this.bytes.subarray(this.take(length), this.offset));
  }

  skip(kind: "integer" | "double"): void {
    this[kind]();
  }

  fail(message: string, fix = DAMAGED, at = this.at): never {
    const place = { file: this.file, line: FIRST_BINARY_LINE, column: 1, length: 1, source: "" };
    throw new CompileError({ ...place, message: `At byte ${at} of this binary file: ${message}`, fix });
  }
}
