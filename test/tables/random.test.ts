/** Seeded programs that read tables, against Node. Set SEEDS for a longer run. */
import { expect, test } from "vitest";
import { CUBIC, LINEAR, preamble, READERS } from "./programs.js";
import { expectAgreement, seeded } from "./support.js";

/** Each may give NaN, and the last four read at more than one place. */
const USES = [
  "read(x) + y",
  "read(x + y / 4) * y",
  "y > 0 ? read(x) ** 2 : y",
  "read(x) - read(y)",
  "x > 0 ? read(Math.sqrt(x)) : read(-x)",
  "[0.5, 0.75, 1, 1.25, 1.5].reduce((sum, k) => sum + (read(k * x + y / 8) - k) ** 2, 0)",
  "read(x) * ys[Math.abs(Math.round(y)) % 3]",
];

test.each(Array.from({ length: Number(process.env.SEEDS ?? 52) }, (_, seed) => seed))("program %d", (seed) => {
  const random = seeded(seed);
  const names = Object.keys(READERS);
  const name = names[seed % names.length];
  const n = random.pick([3, 4, 7, 16, 33, 70]);
  // With knots that are doubles, Node and real arithmetic agree at the knots too.
  const unit = random.pick([64, 100]);
  const xs = [random.whole(-200, 0)];
  while (xs.length < n) xs.push(xs[xs.length - 1] + random.whole(1, Math.ceil(800 / n)));
  const knots = xs.map((x) => x / unit);
  const ys = xs.map(() => random.pick([0, 1, -1, random.whole(-999, 999) / 100, random.whole(-999, 999) / 100]));
  const use = random.pick(USES);
  const source = `(x, y) => { ${preamble(READERS[name], knots, ys)}; return ${use}; }`;

  const [lo, hi] = [knots[0] - 1, knots[n - 1] + 1];
  const inside = () => [lo + (hi - lo) * random.next(), 4 * random.next() - 2];
  const isExact = unit === 64 && use === USES[0] && !READERS[name].includes("const at");
  const points = [...Array.from({ length: 25 }, inside), ...(isExact ? knots.map((x) => [x, 0.5]) : [])];
  const target = random.pick(["wasm", "js", "interpreter"] as const);
  const { F, gradient, f } = expectAgreement(source, `x=${lo}..${hi},y=-2..2`, points, target);

  // On boxes of all sizes, most across a knot, the value and the mean-value theorem must hold.
  for (let k = 0; k < 40; k++) {
    const [width, y] = [2 ** -random.whole(-2, 12), 4 * random.next() - 2];
    const start = Math.max(lo, random.pick(knots) - width * random.next());
    const side = [start, Math.min(hi, start + width)] as const;
    const [a, b] = [random.next(), random.next()].map((t) => side[0] + t * (side[1] - side[0]));
    const [enclosure, values] = [F([side, [y, y]]), [f(a, y), f(b, y)]];
    const expectWithin = (value: number, [least, most]: readonly number[], margin: number) =>
      expect(least - margin <= value && value <= most + margin, `${name}: ${value} in ${[least, most]}`).toBe(true);
    for (const value of values.filter(Number.isFinite)) expectWithin(value, enclosure, 1e-9 * (1 + Math.abs(value)));
    if (!values.every(Number.isFinite) || Math.abs(a - b) < width / 8) continue;
    const slope = (values[0] - values[1]) / (a - b);
    expectWithin(slope, gradient([side, [y, y]])[0], 1e-6 * (1 + Math.abs(slope) + Math.abs(values[0])));
  }

  // Across a knot, the enclosure of a continuous reader shrinks with the box.
  if (use !== USES[0] || !(name in LINEAR || name in CUBIC)) return;
  for (const x of knots.slice(1, -1)) {
    const [least, most] = F([
      [x - 1e-9, x + 1e-9],
      [0, 0],
    ]);
    expect(most - least, `${name} at ${x}`).toBeLessThan(1e-4);
  }
});
