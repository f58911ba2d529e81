/** Sums of terms with a narrow tree decomposition. */
import { compile } from "../../compiler/index.js";

export const indices = (n: number) => [...Array(n).keys()];

/** The variables of each term, by shape. */
export const SHAPES = {
  chain: (n) => indices(n - 1).map((i) => [i, i + 1]),
  star: (n) => indices(n - 1).map((i) => [i + 1, 0]),
  ring: (n) => indices(n).map((i) => [i, (i + 1) % n]),
  ladder: (n) => indices(n - 1).flatMap((i) => [...(i % 2 ? [] : [[i, i + 1]]), ...(i + 2 < n ? [[i, i + 2]] : [])]),
  band: (n) => indices(n - 2).map((i) => [i, i + 1, i + 2]),
  "ring of triples": (n) => indices(n).map((i) => [i, (i + 1) % n, (i + 2) % n]),
};

const TERMS = {
  smooth: (a, b, c = b) => `Math.sin(2 * ${a} * ${b} + ${c}) + (${a} - 0.3) ** 2 / 5`,
  kinked: (a, b, c = a) => `Math.abs(Math.sin(${a} + 2 * ${b})) - Math.sqrt(Math.abs(${b} - ${c} / 2))`,
  jumping: (a, b, c = a) => `Math.floor(${a} * ${b}) / 4 + Math.cos(3 * ${b} - ${c})`,
  partial: (a, b, c = a) => `Math.sqrt(1 + ${a} * ${b}) + Math.sin(3 * ${c} - ${b})`,
};

export async function problemOf(shape: string, n: number, kind: string) {
  const text = SHAPES[shape](n)
    .map((scope) => TERMS[kind](...scope.map((i) => `x[${i}]`)))
    .join(" + ");
  const f = new Function("x", `return ${text}`);
  const problem = await compile(
    text.replaceAll(/x\[(\d+)\]/g, (_, i) => `x${i.padStart(2, "0")}`),
    { bounds: "-2..2" },
  );
  return { f, problem };
}
