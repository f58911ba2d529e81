/** Data as JavaScript's text. */
import { literal } from "./block.js";

/** A longer array of equal elements, such as the ranges of a vector, is not written out. */
const MOST_REPEATS = 8;

/** Written plainly, `__proto__` would set the object's prototype. */
const keyOf = (key: string): string => (/^[a-z$][\w$]*$/i.test(key) ? key : `[${expression(key)}]`);

/** Plain data as an expression. Unlike JSON it has infinities, and no text in it looks like a tag or a comment's directive. */
export function expression(data: unknown): string {
  if (typeof data === "number") return literal(data);
  if (Array.isArray(data)) {
    const elements = data.map(expression);
    const isRepetitive = elements.length > MOST_REPEATS && elements.every((element) => element === elements[0]);
    return isRepetitive ? `Array(${elements.length}).fill(${elements[0]})` : `[${elements.join(", ")}]`;
  }
  if (typeof data === "object" && data !== null) return `{ ${fields(data).join(", ")} }`;
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(data).replace(/[<#@\u007f-\uffff]/g, escaped);
}

export function fields(data: object): string[] {
  return Object.entries(data).flatMap(([key, value]) =>
    value === undefined ? [] : [`${keyOf(key)}: ${expression(value)}`],
  );
}
