/** What a formula may call a column. */

function identifier(text: string): string {
  const name = text.replace(/[^\p{ID_Continue}]+/gu, "_").replace(/^_+|_+$/g, "");
  return /^\p{ID_Start}|^$/u.test(name) ? name : `_${name}`;
}

/** `(s)`, `[mV]`, `/ K` or `, kg` at the end of a header. */
const UNIT = /(（[^（）]*）|\([^()]*\)|\[[^[\]]*\]|\/.*|, .*)$/s;

/** For `Flow rate (L/min)`: the header itself, `Flow_rate`, and `Flow_rate_L_min`. */
export function namesOf(header: string): string[] {
  const text = header.normalize("NFC").replace(/\s+/g, " ");
  const brief = text.length > 200 ? [] : [identifier(text.replace(UNIT, "")), identifier(text)];
  return [...new Set([text, ...brief])].filter((name) => name !== "");
}
