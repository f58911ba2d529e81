/** Writes small .nl files. A model is its segments, with spaces for line ends and `_` for spaces. */
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildProblem } from "../../compiler/driver/build.js";
import { readNl } from "../../compiler/frontend/nl/index.js";

export const example = (name: string) => fileURLToPath(new URL(`../../examples/nl/${name}.nl`, import.meta.url));
export const exampleBytes = (name: string) => readFileSync(example(name));

export const OPTIMA = {
  unconstrained: -2.25,
  constrained: 1.5 - Math.sqrt(5.5),
  integers: 39 / 8 + 4 * Math.SQRT2,
  defined: 0.41726975321730986,
};

export function nlText(
  segments: string,
  { n = 1, rows = 0, objectives = 1, logical = 0, defined = 0, binaries = 0, integers = 0, J = 0, G = 0 } = {},
) {
  const header = [
    "g3 1 1 0",
    `${n} ${rows} ${objectives} 0 0 ${logical}`,
    "0 0",
    "0 0",
    "0 0 0",
    "0 0 0 1",
    `${binaries} ${integers} 0 0 0`,
    `${J} ${G}`,
    "0 0",
    `${defined} 0 0 0 0`,
  ];
  return `${[...header, ...segments.split(/\s+/).map((line) => line.replaceAll("_", " "))].join("\n")}\n`;
}

export const read = (content: string | Buffer, options = {}) => readNl("m.nl", options, Buffer.from(content));

export const problemOf = async (content: string | Buffer, options = {}) =>
  buildProblem((await read(content, options)).objective);
