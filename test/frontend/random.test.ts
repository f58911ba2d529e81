/** For a long run: `PROGRAMS=5000 FIRST_SEED=1000 npx vitest run test/frontend/random --testTimeout 0`. */
import { expect, test } from "vitest";
import { buildProblem } from "../../compiler/driver/build.js";
import { CompileError } from "../../compiler/frontend/diagnostic.js";
import { type Reading, readFunction } from "../../compiler/frontend/typescript/index.js";
import { evaluators } from "../../runtime/module/evaluators.js";
import { randomProgram, seeded } from "./generator.js";
import { realValue } from "./reals.js";
import { readSource } from "./support.js";

const PROGRAMS = Number(process.env.PROGRAMS ?? 60);
const seeds = Array.from({ length: PROGRAMS }, (_, i) => Number(process.env.FIRST_SEED ?? 0) + i);

test("F contains the real value of a random program", () => {
  const seen = { compiled: 0, values: 0, clear: 0, tight: 0, undefined: 0, empty: 0 };
  for (const seed of seeds) {
    const { source, twin } = randomProgram(seed);
    const { next, pick } = seeded(-seed);
    const bounds = [0, 1].map(() =>
      pick([
        [-3, 3],
        [-3, 3],
        [0, 2],
        [-1, 0.5],
        [-Infinity, Infinity],
      ]),
    );
    let objective: Reading["objective"];
    try {
      ({ objective } = readFunction(source, { bounds }));
    } catch (error) {
      // The generator can compare two constants on which rounding decides. Nothing else may be refused.
      expect(String(error), `seed ${seed}`).toMatch(/Rounding decides|cannot be decided/);
      continue;
    }
    seen.compiled++;
    const target = seed % 8 === 0 ? "wasm" : "interpreter";
    const { F } = evaluators(buildProblem(objective, { target, method: "csendes-ratz" }));
    const clamp = (x: number, i: number) => Math.min(Math.max(x, bounds[i][0]), bounds[i][1]);
    for (let trial = 0; trial < 12; trial++) {
      const point = [0, 1].map((i) => clamp(next() < 0.25 ? pick([0, 1, -1, 0.5, 2]) : 5 * next() - 2.5, i));
      const where = `seed ${seed} at ${point}\n${source}`;
      const truth = realValue(twin, point);
      const thin = F(point.map((x) => [x, x]));
      if (truth === "undefined") {
        expect(objective.graph.isTotal(objective.root), where).toBe(false);
        seen.undefined++;
        seen.empty += Number(thin[0] > thin[1]);
      }
      if (typeof truth === "string") continue;
      const around = (size: number) =>
        F(point.map((x, i) => [clamp(x - size * next(), i), clamp(x + size * next(), i)]));
      for (const [lo, hi] of [thin, around(1e-3), around(0.5), around(4)]) {
        expect(lo <= truth.lo && truth.hi <= hi, `[${lo}, ${hi}] misses ${truth.lo}: ${where}`).toBe(true);
      }
      seen.values++;
      seen.clear += Number(!truth.hasTie);
      seen.tight += Number(!truth.hasTie && thin[1] - thin[0] <= 1e-9 * (1 + Math.abs(truth.lo)));
    }
  }
  if (process.env.PROGRAMS) console.log(seen);
  expect(seen.values).toBeGreaterThan(4 * PROGRAMS);
  expect(seen.tight / seen.clear).toBeGreaterThan(0.98);
  expect(seen.empty / seen.undefined).toBeGreaterThan(0.9);
});

const SCRAPS =
  `( ) [ ] { } , ; . ... ?. ?? => = += ++ ! ~ ^ | < > ** : ? x v o g s f 0 -1 0.5 1e400 NaN Infinity null undefined true "p" \`t\` /a/ 1n [] {} [[x]]
  this super new typeof delete in instanceof await yield class function return throw break const var arguments Math Array Object Map Number length
  map sort push fill flat concat splice at keys call bind as <number> enum export import`.split(/\s+/);

test("a mangled program compiles or gets a diagnostic", async () => {
  let refused = 0;
  for (const seed of seeds) {
    const { next, pick } = seeded(-seed);
    const tokens = randomProgram(seed).source.match(/[\w.]*\d|\w+|[=!<>&|*+]+|\S/g) as string[];
    for (let trial = 0; trial < 8; trial++) {
      const mangled = [...tokens];
      for (let edits = 1 + Math.floor(2 * next()); edits > 0; edits--) {
        const at = Math.floor(next() * mangled.length);
        // Most edits swap one operand for another, so that the parser lets many through.
        const operand = mangled.findIndex((token, i) => i >= at && /^([xyvos]|[\d.]+|reduce|slice)$/.test(token));
        if (next() < 0.7 && operand >= 0) mangled[operand] = pick(SCRAPS.filter((scrap) => /\w|../.test(scrap)));
        else mangled.splice(at, pick([0, 1, 1, 2]), pick([...SCRAPS, pick(tokens)]));
      }
      const text = mangled.join(" ");
      try {
        await (trial === 0 ? readSource(`export default ${text}`) : readFunction(text, { bounds: "-3..3" }));
      } catch (error) {
        expect(error, `${(error as Error).stack}\n${text}`).toBeInstanceOf(CompileError);
        expect((error as CompileError).message).toMatch(/:\d+:\d+: \S.*[.?]$/);
        refused++;
      }
    }
  }
  expect(refused).toBeGreaterThan(4 * PROGRAMS);
});
