/**
 * Random objectives, each in a form that sets off one rewrite. The holes of a form are filled from the compiler's own
 * list of functions, so every pass meets every operation, and a new one unasked.
 */
import { MATH_FUNCTIONS } from "../../compiler/graph/ops/library.js";
import type { Random } from "../functions/doubles.js";
import { decimal, op, powi, substituted, sum, type Term, valueOfTerm, variables } from "../kernels/terms.js";

const FUNCTIONS = [...MATH_FUNCTIONS].map(([name, { arity }]) => ({ name, arity: Math.min(arity, 2) }));
const UNARY = FUNCTIONS.filter(({ arity }) => arity === 1).map(({ name }) => name);
/** Those whose domain ends. */
const PARTIAL = UNARY.filter((name) => [-2, 2].some((x) => valueOfTerm(op(name, x), []) === "undefined"));
const STEPS = ["floor", "ceil", "round", "trunc", "sign"];
const NUMBERS = [0, 1, 1, -1, 2, 3, 5, 10, 0.5, -0.5, 0.1, 1.2, -0.3, 2.7];
const ENDS = [-10, -3, -2, -1, -1, -0.3, 0, 0, 0, 0.5, 1, 1, 2, 2.7, 3, 5, 10, 20];

export class Grammar {
  /** The bounds of the first variable, where a form needs them to be just so. */
  firstSide: number[] | undefined;

  constructor(readonly random: Random) {}

  number = () => decimal(this.random.pick(NUMBERS));
  nonzero = () => decimal(this.random.pick(NUMBERS.filter(Boolean)));
  oneOf = (...makers: (() => Term)[]) => this.random.pick(makers)();

  /** Any term in the leaves. */
  any(leaves: readonly Term[], depth: number): Term {
    const { random } = this;
    if (depth <= 0) return random.pick(leaves);
    const a = () => this.any(leaves, depth - 1);
    const b = () => (random.below(3) ? this.any(leaves, depth - 1 - random.below(2)) : this.number());
    const binary = (name: string) => (random.below(2) ? op(name, a(), b()) : op(name, b(), a()));
    const call = () => {
      const { name, arity } = random.pick(FUNCTIONS);
      return arity === 1 ? op(name, a()) : binary(name);
    };
    return this.oneOf(
      call,
      call,
      call,
      () => (random.below(3) ? call() : this.table(a())),
      () => binary(random.pick(["add", "sub", "mul"])),
      () => binary(random.pick(["add", "sub", "mul", "div", "div", "rem"])),
      () => powi(a(), random.pick([2, 2, 3, 4, -1, -2])),
      () =>
        this.oneOf(
          () => op("select", this.condition(a(), b()), b(), random.below(8) ? a() : op("NaN")),
          () => this.seam(a(), b(), leaves),
        ),
    );
  }

  /** A constant table, read or searched at u. The oracle gets the same function as a run of branches. */
  table(u: Term): Term {
    const stairs = (steps: number[], values: Term[]) =>
      steps.reduceRight((rest, step, k) => op("select", op("less", u, step), values[k], rest), values[steps.length]);
    if (this.random.below(2)) {
      // Only a long search is rolled into one operation.
      const ranks = Array.from({ length: this.random.pick([12, 30]) }, (_, k) => k);
      const steps = ranks.map((k) => (k * k - 40) / 10);
      return { ...stairs(steps, [...ranks, -1].map(decimal)), text: `[${steps}].findIndex((t) => ${u.text} < t)` };
    }
    const places = Array.from({ length: 12 }, (_, k) => k);
    const entries = places.map(this.number);
    const text = `[${entries.map((entry) => entry.text)}][floor(min(max(${u.text}, 0), 11))]`;
    return { ...stairs(places.slice(1), entries), text };
  }

  condition(a: Term, b: Term): Term {
    const name = this.random.below(8) ? "less" : "equal";
    return this.random.below(2) ? op(name, a, b) : op(name, b, a);
  }

  /** A branch whose sides meet where a = b. */
  seam(a: Term, b: Term, leaves: readonly Term[]): Term {
    const gap = op("sub", a, b);
    const sides = this.random.pick([
      [gap, decimal(0)],
      [a, b],
      [op("mul", gap, this.any(leaves, 1)), decimal(0)],
      [powi(gap, 2), op(this.random.pick(UNARY), gap)],
    ]);
    return op("select", op("less", a, b), ...(this.random.below(2) ? sides : sides.toReversed()));
  }

  affine = (x: Term) =>
    this.oneOf(
      () => x,
      () => op("add", x, this.nonzero()),
      () => op("div", x, this.nonzero()),
      () => op("mul", this.nonzero(), x),
    );

  /** An affine function of the first variable, whose bounds it maps exactly to whole numbers one or two apart. */
  betweenIntegers(x: Term): Term {
    const { random } = this;
    const [lo, c] = [random.below(5) - 2, random.pick([1, 3, 10, 0.5])];
    const ends = [lo, lo + random.pick([1, 1, 1, 2])];
    const isShifted = random.below(2) === 0;
    this.firstSide = ends.map((end) => (isShifted ? end - c : end * c));
    return op(isShifted ? "add" : "div", x, c);
  }

  /** A branch that is taken in a window of the first variable's bounds, and not at their ends. */
  window(x: Term, leaves: readonly Term[]): Term {
    this.firstSide = [this.random.pick([-10, -3]), this.random.pick([3, 5, 20])];
    const bowl = this.oneOf(
      () => powi(x, 2),
      () => powi(x, 4),
      () => op("abs", op("mul", 3, x)),
      () => op("cosh", x),
    );
    return this.seam(bowl, this.affine(x), leaves);
  }

  indicator = (x: Term) => op("select", this.condition(x, this.number()), 1, 0);

  /** What a function of one quantity can be of: a variable, a number, a step or a condition. */
  quantity = (x: readonly Term[]) =>
    this.oneOf(
      () => x[0],
      () => this.affine(x[0]),
      () => this.any(x.slice(0, 2), 1),
      () => op(this.random.pick(STEPS), x[0]),
      () => this.indicator(x[0]),
    );

  /** Often 0 where u is. */
  vanishing(u: Term): Term {
    const name = this.random.pick(UNARY);
    const steered = u.op.name === "select" ? [() => op("select", u.args[0], this.nonzero(), 0)] : [];
    return this.oneOf(
      () => u,
      () => powi(u, this.random.pick([2, 3])),
      () => op("sub", op(name, u), op(name, 0)),
      () => op("sub", op(name, u), u),
      () => op("mul", u, this.any([u], 1)),
      ...steered,
      ...steered,
    );
  }

  well = (x: Term) => powi(op("sub", x, this.number()), 2);

  /** Small terms that join the variables, so that they are one part. */
  joins = (x: readonly Term[]) =>
    x.slice(1).map((y, i) => op("div", op("mul", x[i], y), this.random.pick([1, 100, -100])));
}

export interface Aim {
  readonly sizes: readonly number[];
  /** Some bounds are infinite. */
  readonly isOpen?: true;
  /** How many objectives a quick run searches, if that is fewer than usual. */
  readonly rounds?: number;
  make(g: Grammar, x: Term[]): Term;
}

export const AIMS: Record<string, Aim> = {
  "exact ranges": {
    sizes: [3],
    make(g, x) {
      const u = g.quantity(x);
      const h = op(g.random.pick(["add", "sub", "mul", "div"]), g.any([u], 1 + g.random.below(2)), g.any([u], 1));
      return sum([h, ...g.joins(x)]);
    },
  },
  seams: {
    sizes: [1, 2, 3, 3, 3],
    make(g, x) {
      const a = g.oneOf(
        () => powi(x[0], 2),
        () => g.any([x[0]], 1),
        () => g.any(x, 1),
      );
      const b = g.oneOf(
        () => x[0],
        () => g.affine(x[0]),
        g.number,
      );
      return sum([g.random.below(2) ? g.seam(a, b, x) : g.window(x[0], x), ...g.joins(x)]);
    },
  },
  "cases of a step": {
    sizes: [1, 1, 2],
    make(g, x) {
      const u = g.random.below(2) ? g.affine(x[0]) : g.betweenIntegers(x[0]);
      const step = g.random.below(4)
        ? g.oneOf(() => g.table(u), ...STEPS.map((name) => () => op(name, u)))
        : op("select", g.condition(u, g.number()), g.any(x, 1), g.number());
      const f = g.oneOf(
        () => g.well(step),
        // Least near one of the step's values, so that it is not monotone in the step.
        () => powi(op("sub", step, g.random.pick([-1.8, -0.8, 0.2, 0.8, 1.2, 2.2])), 2),
        () => op("cos", op("mul", g.random.pick([2.7, 3]), step)),
        () => g.any([step], 2),
        () => g.any([step, ...x], 2),
      );
      return g.random.below(2) ? f : op("add", f, g.well(g.random.pick(x)));
    },
  },
  limits: {
    sizes: [1, 1, 3],
    make(g, x) {
      const u = g.random.below(4) ? g.quantity(x) : g.indicator(x[0]);
      return sum([op("div", g.vanishing(u), g.vanishing(u)), g.well(x[0]), ...g.joins(x)]);
    },
  },
  entropy: {
    sizes: [1, 2],
    make(g, x) {
      const u = g.quantity(x);
      const t = g.oneOf(
        () => u,
        () => op("mul", g.nonzero(), u),
        () => op("div", u, g.any(x, 1)),
      );
      const entropy = g.random.below(4)
        ? op("mul", u, op(g.random.pick(["log", "log2", "log10"]), t))
        : op("pow", u, u);
      return op("add", g.any([entropy], g.random.below(2)), g.any(x, 1));
    },
  },
  "far ends": {
    sizes: [1, 2, 3],
    isOpen: true,
    make(g, x) {
      const u = g.quantity(x);
      const power = () => op("mul", g.nonzero(), powi(u, g.random.pick([-2, -1, 1, 2, 2, 3, 4])));
      const polynomial = () => sum([power(), power(), g.number()]);
      const decay = () => op("mul", powi(u, g.random.pick([1, 2, 3])), op("exp", op("mul", g.nonzero(), u)));
      const cross = () => op("mul", g.any(x, g.random.below(2)), g.any(x, g.random.below(2)));
      const f = g.oneOf(polynomial, decay, cross, () => op("div", polynomial(), polynomial()));
      return sum([f, ...x.slice(g.random.below(2)).map((y) => powi(y, 4)), ...g.joins(x)]);
    },
  },
  kinks: {
    sizes: [2, 3],
    make(g, x) {
      const piece = () => op("add", g.any(x, g.random.below(2)), g.affine(g.random.pick(x)));
      const kink = () =>
        g.oneOf(
          () => op("abs", piece()),
          () => op(g.random.pick(["min", "max"]), piece(), piece()),
        );
      const f = sum([g.any(x, 1), op("mul", g.nonzero(), kink()), g.oneOf(kink, piece)]);
      return g.random.below(2)
        ? f
        : op(
            "select",
            op("less", piece(), g.number()),
            ...g.random.pick([
              [f, op("NaN")],
              [op("NaN"), f],
            ]),
          );
    },
  },
  "outer functions": {
    sizes: [1, 2, 3],
    make: (g, x) => substituted(g.any(variables(1), 1 + g.random.below(2)), [sum(x.map((y) => g.any([y], 1)))]),
  },
  squares: {
    sizes: [2, 3],
    make: (g, x) =>
      sum([...x, x[0]].map(() => op("mul", g.random.pick([1, 0.3]), g.well(g.any(x, 1 + g.random.below(2)))))),
  },
  chains: {
    sizes: [3, 4, 6],
    make(g, x) {
      const link = g.any([...variables(2), op("sub", ...variables(2))], 2);
      return sum([...x.slice(1).map((y, i) => substituted(link, [x[i], y])), g.any([x[0]], 1), ...g.joins(x)]);
    },
  },
  propagation: {
    sizes: [1, 2, 3],
    make: (g, x) => op(g.random.pick(["add", "mul"]), g.any(x, 2 + g.random.below(2)), g.any(x, 1)),
  },
  "branches on many variables": {
    sizes: [17, 18, 20],
    make(g, x) {
      const [total, few] = [sum(x), x.slice(0, 2)];
      const operand = () => g.affine(g.random.below(3) ? x[0] : g.any(few, 1));
      const side = () => op("mul", x[1], op(g.random.pick(g.random.below(3) ? PARTIAL : UNARY), operand()));
      const other = g.oneOf(g.number, g.number, side);
      const threshold = decimal(g.random.pick([-20, 0, 20, 40]));
      const branch = g.random.below(5)
        ? op("select", g.condition(total, threshold), side(), other)
        : op(g.random.pick(["min", "max"]), op("sub", total, threshold), side());
      const wave = op("add", op("cos", op("mul", 3, x[0])), op("div", x[0], g.random.pick([10, -10])));
      // Wide enough for several of the wave's troughs, on both sides of a domain's end.
      if (g.random.below(3)) g.firstSide = [-3, 5];
      return sum([g.any([branch], g.random.below(4) ? 0 : 1), wave, ...x.slice(1).map((y) => powi(y, 2))]);
    },
  },
  "opposed uses": {
    sizes: [5],
    make(g, x) {
      const few = () => [g.random.pick(x), g.affine(g.random.pick(x)), op("sub", g.random.pick(x), g.random.pick(x))];
      const term = () => op("mul", g.nonzero(), g.any(few(), 1 + g.random.below(2)));
      return sum([term(), term(), g.well(x[0]), ...g.joins([...x, x[0], x[2]])]);
    },
  },
  holes: {
    rounds: 4,
    sizes: [1, 1, 2],
    make(g, x) {
      const at = g.random.pick([0, 0, 1, -0.5]);
      g.firstSide = [at - g.random.pick([0, 1, 3]), at + g.random.pick([1, 3])];
      const u = op("sub", x[0], at);
      // Any function, less its value at the hole.
      const change = () => {
        const f = op(
          g.random.pick(UNARY),
          op(
            "add",
            g.oneOf(g.number, () => g.random.pick(x)),
            g.any([u], g.random.below(2)),
          ),
        );
        return op("sub", f, substituted(f, [decimal(at), ...x.slice(1)]));
      };
      const small = () =>
        g.oneOf(
          change,
          change,
          () => powi(u, g.random.pick([1, 2])),
          () => op("sqrt", u),
        );
      const f = g.oneOf(
        () => op("div", change(), u),
        () => op("div", small(), small()),
        () => op("sub", op("div", 1, small()), op("div", g.any(x, 0), small())),
        () => op("mul", small(), op(g.random.pick(PARTIAL), small())),
        () => op("pow", small(), small()),
      );
      return sum([f, ...g.joins(x)]);
    },
  },
  scales: {
    rounds: 4,
    sizes: [1, 1, 1, 2],
    isOpen: true,
    make(g, x) {
      if (g.random.below(2))
        g.firstSide = g.random.pick([
          [0, 3],
          [0, Infinity],
          [-1000, 1000],
        ]);
      // Powers, logarithms and exponentials of any terms, in any function.
      const factor = (): Term => {
        const u = g.oneOf(
          () => x[0],
          () => g.affine(g.random.pick(x)),
          () => g.any(x, 1),
        );
        return g.oneOf(
          () => powi(u, g.random.pick([-2, -1, 1, 2, 3])),
          () =>
            op(
              "pow",
              u,
              g.oneOf(g.nonzero, () => g.random.pick(x)),
            ),
          () => powi(op("log", u), g.random.pick([-1, 1, 1, 2])),
          () => op("exp", op("mul", g.nonzero(), u)),
          () => op(g.random.pick(UNARY), u),
        );
      };
      const term = () => g.oneOf(factor, () => op("mul", factor(), factor()));
      const inner = () => g.any([op(g.random.pick(["add", "sub"]), term(), term())], g.random.below(2));
      return op(g.random.pick(["sub", "sub", "mul", "div"]), inner(), g.oneOf(term, inner));
    },
  },
  "poles on bounds": {
    sizes: [1, 2, 3],
    make(g, x) {
      g.firstSide = [0, 2];
      const gap = () =>
        g.random.pick([x[0], op("sub", 2, x[0]), op("mul", x[0], op("sub", 2, x[0])), op("sub", 1, x[0])]);
      const wall = () =>
        op(
          "mul",
          g.oneOf(g.nonzero, () => g.any(x, 1)),
          g.oneOf(
            () => op("div", 1, gap()),
            () => powi(op("log", gap()), g.random.pick([1, 2])),
            () => op("mul", gap(), op("log", gap())),
          ),
        );
      return sum([g.any([wall()], g.random.below(2)), wall(), g.any(x, 1), ...g.joins(x)]);
    },
  },
};

/** An objective and its declared bounds. They often end where a step or a domain does. */
export function generate(random: Random, aim: Aim): { f: Term; bounds: number[][] } {
  const x = variables(random.pick(aim.sizes));
  const side = (): number[] => {
    const [lo, hi] = [random.pick(ENDS), random.pick(ENDS)].sort((a, b) => a - b);
    if (aim.isOpen && random.below(3))
      return random.pick([
        [-Infinity, Infinity],
        [lo, Infinity],
        [-Infinity, hi],
      ]);
    return lo < hi || random.below(4) === 0 ? [lo, hi] : [lo, lo + 1];
  };
  const grammar = new Grammar(random);
  const f = aim.make(grammar, x);
  return { f, bounds: x.map((_, i) => (i === 0 && grammar.firstSide) || (i < 6 ? side() : [-2, 3])) };
}
