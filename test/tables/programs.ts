/** The ordinary ways to read and search a table, as functions of `x` over the arrays `xs` (rising) and `ys`. */

const LINE = "ys[i] + ((x - xs[i]) * (ys[i + 1] - ys[i])) / (xs[i + 1] - xs[i])";
const ENDS = "if (x <= xs[0]) return ys[0]; if (x >= xs[n - 1]) return ys[n - 1];";
const HALVING = `let lo = 0, hi = n - 1;
  while (hi - lo > 1) { const mid = (lo + hi) >> 1; if (xs[mid] <= x) lo = mid; else hi = mid; }`;
const EVEN = "const at = ((x - xs[0]) / (xs[n - 1] - xs[0])) * (n - 1);";

/** Each is continuous, and has the values `ys` at its knots. */
export const LINEAR = {
  "even grid, clamped": `${EVEN} const i = Math.min(Math.max(Math.floor(at), 0), n - 2);
    return ys[i] + (at - i) * (ys[i + 1] - ys[i]);`,
  "even grid, guarded by x": `${ENDS} ${EVEN} const i = Math.floor(at), t = at - i;
    return (1 - t) * ys[i] + t * ys[i + 1];`,
  "even grid, guarded by i": `${EVEN} const i = at | 0; if (i < 0) return ys[0]; if (i >= n - 1) return ys[n - 1];
    return ys[i] + (at - i) * (ys[i + 1] - ys[i]);`,
  "while scan": `${ENDS} let i = 0; while (xs[i + 1] < x) i++; return ${LINE};`,
  "bounded scan": `let i = 0; while (i < n - 2 && x > xs[i + 1]) i++; return ${LINE};`,
  "scan without a break": `let i = 0; for (let k = 1; k < n - 1; k++) if (x >= xs[k]) i = k; return ${LINE};`,
  "endless loop": `${ENDS} let i = 0; for (;;) { if (x < xs[i + 1]) break; i++; } return ${LINE};`,
  "early return": `for (let i = 0; i < n - 1; i++) if (x <= xs[i + 1]) return ${LINE}; return ys[n - 1];`,
  "early return between two tests": `for (let i = 0; i < n - 1; i++) { if (x >= xs[i] && x <= xs[i + 1]) return ${LINE}; }
    throw new RangeError("outside");`,
  findIndex: `const k = xs.findIndex((v) => v >= x); if (k === -1) return ys[n - 1]; if (k === 0) return ys[0];
    const i = k - 1; return ${LINE};`,
  findLastIndex: `const i = Math.max(0, Math.min(xs.findLastIndex((v) => v <= x), n - 2)); return ${LINE};`,
  "binary search": `${HALVING} return ys[lo] + ((x - xs[lo]) / (xs[hi] - xs[lo])) * (ys[hi] - ys[lo]);`,
  "binary search with a hit": `${ENDS} let lo = 0, hi = n - 1;
    while (lo <= hi) {
      const mid = Math.floor((lo + hi) / 2);
      if (xs[mid] < x) lo = mid + 1; else if (xs[mid] > x) hi = mid - 1; else return ys[mid];
    }
    const i = hi; return ${LINE};`,
  "recursive search": `const find = (lo, hi) => {
      const mid = (lo + hi) >> 1;
      return hi - lo === 1 ? lo : x < xs[mid] ? find(lo, mid) : find(mid, hi);
    };
    const i = find(0, n - 1); return ${LINE};`,
  "array of objects": `${HALVING} const p = points[lo], { x: x1, y: y1 } = points[hi];
    return p.y + ((x - p.x) * (y1 - p.y)) / (x1 - p.x);`,
  "array of pairs": `${HALVING} const [x0, y0] = pairs[lo], [x1, y1] = pairs[lo + 1];
    return y0 + ((x - x0) * (y1 - y0)) / (x1 - x0);`,
  "find a segment": `const s = segments.find((s) => x < s.end); if (!s) return ys[n - 1];
    return s.y + s.slope * (x - s.start);`,
};

/** Each takes only the values `ys`. */
export const STEPPED = {
  floor: `${EVEN} return ys[Math.floor(at)];`,
  round: `${EVEN} return ys[Math.round(at)];`,
  "ceil, from the end": `${EVEN} return ys.at(-1 - Math.ceil(at));`,
  "with a default": `${EVEN} return ys[Math.floor(2 * at) - 3] ?? ys[0];`,
  "nearest knot, by search": `${HALVING} return x - xs[lo] < xs[hi] - x ? ys[lo] : ys[hi];`,
  "nearest knot, by distance": `let best = 0, least = Infinity;
    for (let i = 0; i < n; i++) { const d = Math.abs(xs[i] - x); if (d < least) { least = d; best = i; } }
    return ys[best];`,
  "nearest knot, by reduce": `return ys[xs.reduce((best, v, i) => (Math.abs(v - x) < Math.abs(xs[best] - x) ? i : best), 0)];`,
};

/** Hermite's cubic, level at each knot. So it too stays between its neighbouring values. */
export const CUBIC = {
  "cubic after a search": `${HALVING} const h = xs[hi] - xs[lo], t = (x - xs[lo]) / h;
    return (2 * t ** 3 - 3 * t * t + 1) * ys[lo] + (3 * t * t - 2 * t ** 3) * ys[hi];`,
  "cubic with an early return": `for (const { start, end, y, slope } of segments) {
      const h = end - start, d = x - start;
      if (x <= end) return y + d * d * ((3 * slope) / h - ((2 * slope) / (h * h)) * d);
    }
    return ys[n - 1];`,
};

export const READERS: Record<string, string> = { ...LINEAR, ...STEPPED, ...CUBIC };

/** Declares the data, and `read(x)`. */
export const preamble = (reader: string, xs: number[], ys: number[]) => `
  const xs = ${JSON.stringify(xs)}, ys = ${JSON.stringify(ys)}, n = xs.length;
  const points = xs.map((x, i) => ({ x, y: ys[i] })), pairs = xs.map((x, i) => [x, ys[i]]);
  const segments = xs.slice(1).map((end, i) => ({ start: xs[i], end, y: ys[i], slope: (ys[i + 1] - ys[i]) / (end - xs[i]) }));
  function read(x) { ${reader} }`;
