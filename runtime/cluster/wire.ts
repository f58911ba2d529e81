/** What a coordinator and its workers say to each other, beside the messages of threads, and how it is written. */
import { BUILD } from "../parallel/build.js";
import type { Answer } from "../parallel/messages.js";
import type { Unit } from "../search/unit.js";

declare const IGOC_VERSION: string | undefined;

/** Records hold hints that only the same build may read, so both sides have to agree on all of this. */
export const VERSION = typeof IGOC_VERSION === "string" ? `${IGOC_VERSION} (build ${BUILD})` : "(not built)";

/** An incumbent. */
export type Best = Pick<Unit, "best" | "point" | "box">;

export type Report =
  /** Sent at every beat. With no threads, it is a farewell. */
  | { readonly kind: "presence"; readonly threads: number }
  /** A better point, found in the middle of a job. */
  | ({ readonly kind: "point"; readonly solver: number } & Best)
  | ({ readonly kind: "answer" } & Answer)
  /** The worker cannot do this search, or this job of it, and leaves. */
  | { readonly kind: "failure"; readonly id?: number; readonly cause: string };

/** From a worker. Every version has these two fields, so that any can turn away any other by name. */
export type Message = Report & { readonly worker: string; readonly version: string };

/** What JSON cannot hold becomes `{ "@": [kind, text] }`. */
const TAG = "@";

const base64Of = ({ buffer, byteOffset, byteLength }: ArrayBufferView): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString("base64");

const mapValues = (object: object, convert: (value: unknown) => unknown): object =>
  Array.isArray(object)
    ? object.map(convert)
    : Object.fromEntries(Object.entries(object).map(([key, value]) => [key, convert(value)]));

/** Plain data, in a form that JSON keeps bit for bit. Arrays of doubles are little-endian, as in a checkpoint. */
export function pack(value: unknown): unknown {
  if (value instanceof Float64Array) return { [TAG]: ["doubles", base64Of(value)] };
  if (value instanceof Uint8Array) return { [TAG]: ["bytes", base64Of(value)] };
  if (Object.is(value, -0)) return { [TAG]: ["number", "-0"] };
  if (typeof value === "number" && !Number.isFinite(value)) return { [TAG]: ["number", `${value}`] };
  return typeof value === "object" && value !== null ? mapValues(value, pack) : value;
}

/** The result may have any shape. It throws if an array of doubles is cut short within a number. */
export function unpack(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  const tagged = (value as Record<string, unknown>)[TAG];
  if (!Array.isArray(tagged) || typeof tagged[1] !== "string") return mapValues(value, unpack);
  const [kind, text] = tagged;
  if (kind === "number") return Number(text);
  // A short Buffer is a part of a shared one, so it is copied.
  const bytes = new Uint8Array(Buffer.from(text, "base64"));
  return kind === "doubles" ? new Float64Array(bytes.buffer) : bytes;
}

export const encode = (value: unknown): string => JSON.stringify(pack(value));

export const decode = (text: string): unknown => unpack(JSON.parse(text));
