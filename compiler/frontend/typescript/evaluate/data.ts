/**
 * Where imported data come from. A string or a null has no place of its own, so an error about one goes to the cell from
 * which such a value was last read.
 */
import { type CompileError, errorAt, locate, type Place, quote } from "../../diagnostic.js";
import type { Key, Slot, Store } from "./values.js";

export interface Datum {
  readonly place: Place;
  /** The start of a sentence: "In row 5, column `y`, `2.4l`". */
  readonly subject: string;
}

export const LEAVE_OUT = "Correct it, or leave such rows out, as with `rows.filter((row) => Number.isFinite(row.y))`.";

const isNumberText = (value: string | null): boolean =>
  value !== null && value.trim() !== "" && Number.isFinite(+value);

export class DataOrigins {
  /** For each array and object of the data: one of its values, or with no key the whole of it. */
  readonly stores = new Map<Store, (key?: Key) => Datum>();
  /** The first text in the data that `Number` has made NaN of. */
  unreadable: (() => CompileError) | undefined;
  private readonly latest = new Map<string | null, () => Datum>();

  noteRead(store: Store, key: Key, value: Slot): void {
    const origin = value === null || typeof value === "string" ? this.stores.get(store) : undefined;
    if (origin) this.latest.set(value as string | null, () => origin(key));
  }

  /** The error for a value of the data that the code at `use` takes for a number. */
  notANumber(value: Slot, use: Place): (() => CompileError) | undefined {
    const origin = value === null || typeof value === "string" ? this.latest.get(value) : undefined;
    if (origin === undefined) return undefined;
    return () => {
      const { place, subject } = origin();
      const [complaint, fix] = isNumberText(value as string | null)
        ? ["is text", "Take the quotes off in the data, or convert it with `Number(…)`."]
        : ["is not a number", LEAVE_OUT];
      return errorAt(place, `${subject} ${complaint}, but ${quote(use)} at ${locate(use)} needs a number.`, fix);
    };
  }
}
