/** The rows in exact fractions, once some variables are fixed. This decides what intervals cannot: that a row is exactly 0. */
import type { Constraints } from "../../module/constraints.js";
import { Rational } from "../../numeric/rational.js";
import { FEASIBILITY } from "../../tuning.js";

/** A coefficient for each column, and under `CONSTANT` the constant. None is 0. */
export type Affine = ReadonlyMap<number, Rational>;

const CONSTANT = -1;

/** Longer numbers are given up, so that no step takes long. */
const MOST_BITS = 4096;

const constant = (value: Rational): Affine => new Map(value.sign === 0 ? [] : [[CONSTANT, value]]);
const unknown = (column: number): Affine => new Map([[column, Rational.ONE]]);

/** Its value, if it depends on no variable. */
export function constantOf(affine: Affine | undefined): Rational | undefined {
  if (affine === undefined || affine.size > Number(affine.has(CONSTANT))) return undefined;
  return affine.get(CONSTANT) ?? Rational.ZERO;
}

/** Arithmetic on affine functions, whose cost is added to a meter. */
class Metered {
  constructor(private readonly meter: { work: number }) {}

  protected addMultiple(factor: Rational, affine: Affine, sum = new Map<number, Rational>()): Map<number, Rational> {
    for (const [key, coefficient] of affine) {
      // The product is not reduced by itself: in an elimination, the total is about half as long.
      const { numerator, denominator } = sum.get(key) ?? Rational.ZERO;
      const below = factor.denominator * coefficient.denominator;
      const total = Rational.of(
        factor.numerator * coefficient.numerator * denominator + numerator * below,
        below * denominator,
      );
      if (total.sign === 0) sum.delete(key);
      else sum.set(key, total);
      // Euclid's algorithm takes a step for about every two bits, and those are slow once they outgrow a word.
      this.meter.work += FEASIBILITY.fractionCost * Math.max(1, total.bits / 2 - 32);
    }
    return sum;
  }
}

/** The forms of a model, in the variables that are not fixed, and the atoms that are not affine in those. */
export class ExactForms extends Metered {
  private readonly coefficients: (readonly (Rational | undefined)[] | undefined)[] = [];
  private readonly columns = new Map<number, Affine>();
  private fixed: readonly (Rational | undefined)[] = [];

  constructor(
    meter: { work: number },
    private readonly description: Constraints,
  ) {
    super(meter);
  }

  fix(values: readonly (Rational | undefined)[]): void {
    this.fixed = values;
    this.columns.clear();
  }

  /** The result holds wherever the form's row is defined. */
  of(form: number): Affine | undefined {
    const { columns, fractions } = this.description.forms[form];
    this.coefficients[form] ??= fractions.map((text) => (text ? Rational.fromFraction(text) : undefined));
    const sum = new Map<number, Rational>();
    for (const [k, coefficient] of this.coefficients[form].entries()) {
      const term = k < columns.length ? this.column(columns[k]) : constant(Rational.ONE);
      if (term.size === 0) continue;
      if (coefficient === undefined) return undefined;
      this.addMultiple(coefficient, term, sum);
    }
    return [...sum.values()].every(({ bits }) => bits <= MOST_BITS) ? sum : undefined;
  }

  private column(j: number): Affine {
    const { fixed, columns } = this;
    if (j < fixed.length) return fixed[j] ? constant(fixed[j]) : unknown(j);
    const affine = columns.get(j) ?? this.atom(j - fixed.length) ?? unknown(j);
    columns.set(j, affine);
    return affine;
  }

  private atom(k: number): Affine | undefined {
    const { kind, operands, exact } = this.description.atoms[k];
    if (kind === "function" && exact === undefined) return undefined;
    const a = this.of(operands[0]);
    const p = constantOf(a);
    if (kind === "choice") return p && this.of(operands[p.sign === 0 ? 2 : 1]);
    if (exact === "abs") return p && constant(p.abs());
    if (exact !== undefined) return p && p.bits * exact <= MOST_BITS ? constant(p.pow(exact)) : undefined;
    if (p?.sign === 0) return a;
    const b = this.of(operands[1]);
    const q = constantOf(b);
    if (kind === "quotient") return a && q?.sign ? this.addMultiple(Rational.ONE.div(q), a) : undefined;
    if (q?.sign === 0) return b;
    return p && b ? this.addMultiple(p, b) : q && a && this.addMultiple(q, a);
  }
}

/** Gauss-Jordan elimination on affine equations. */
export class Elimination extends Metered {
  /** Each pivot, in terms of columns that are none. */
  readonly pivots = new Map<number, Map<number, Rational>>();

  /** The same function, on the solutions of the equations so far. */
  reduce(affine: Affine): Map<number, Rational> {
    const reduced = new Map<number, Rational>();
    for (const [key, coefficient] of affine)
      this.addMultiple(coefficient, this.pivots.get(key) ?? unknown(key), reduced);
    return reduced;
  }

  /** Adds the equation `reduced` = 0, if it has a column that `mayMove`, and returns whether it did. */
  add(reduced: Map<number, Rational>, mayMove: (variable: number) => boolean): boolean {
    // An atom goes first, so that what is left of later equations may determine variables.
    const pivot = [...reduced.keys()].sort((a, b) => b - a).find((key) => key !== CONSTANT && mayMove(key));
    if (pivot === undefined || [...reduced.values()].some(({ bits }) => bits > MOST_BITS)) return false;
    const solved = this.addMultiple(Rational.ONE.div(reduced.get(pivot) as Rational).neg(), reduced);
    solved.delete(pivot);
    for (const other of this.pivots.values()) {
      const coefficient = other.get(pivot);
      if (other.delete(pivot)) this.addMultiple(coefficient as Rational, solved, other);
    }
    this.pivots.set(pivot, solved);
    return true;
  }
}

/** The simplest fraction within `distance` of x whose denominator is at most `most`, by continued fractions. */
export function simpleFraction(x: number, distance: number, most: number): Rational | undefined {
  let [p, q, lastP, lastQ] = [1, 0, 0, 1];
  for (let rest = x; Math.abs(rest) < 2 ** 40; rest = 1 / (rest - Math.round(rest))) {
    const whole = Math.round(rest);
    [p, q, lastP, lastQ] = [whole * p + lastP, whole * q + lastQ, p, q];
    if (Math.abs(q) > most) break;
    if (Math.abs(x - p / q) <= distance) return Rational.of(BigInt(p), BigInt(q));
  }
  return undefined;
}
