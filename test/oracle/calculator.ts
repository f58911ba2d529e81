/** MPFR as a calculator, in which the table of test cases writes what each function means. */
import { init } from "gmp-wasm";

export const { binding: m } = await init();
export const [NEAREST, UP, DOWN] = [0, 2, 3];

// Far beyond the doubles, yet small enough that reducing the argument of a sine stays quick.
m.mpfr_set_emax(20_000);
m.mpfr_set_emin(-20_000);

/** The address of an MPFR number. */
export type Float = number;

export class Real {
  /** `side` is the sign of (float - true value), or NaN if nothing is known of it. */
  constructor(
    readonly float: Float,
    readonly side = 0,
  ) {}

  /** Negative, zero or positive, as this is below, at or above a double. */
  compare(other: number): number {
    return m.mpfr_cmp_d(this.float, other);
  }
}

/** Each function of MPFR's numbers, by its name there: `r.mul(x, r.log(x))`. An operand may be a double. */
export type Calculator = Record<string, (...operands: (Real | number)[]) => Real>;

/** `make` gives a new number of the working precision, which its caller frees. */
export function calculator(make: (value?: number) => Float): Calculator {
  const apply = (name: string, operands: (Real | number)[]): Real => {
    const run = (m as unknown as Record<string, (...floats: number[]) => number>)[`mpfr_${name}`];
    if (run === undefined) throw new Error(`MPFR has no function ${name}. Give its case a \`reference\`.`);
    const [float, args] = [make(), operands.map((x) => (typeof x === "number" ? new Real(make(x)) : x))];
    const side = run(float, ...args.map((x) => x.float), NEAREST);
    return new Real(float, args.every((x) => x.side === 0) ? side : NaN);
  };
  return new Proxy(
    {},
    {
      get:
        (_, name: string) =>
        (...operands: (Real | number)[]) =>
          apply(name, operands),
    },
  );
}

/**
 * The derivative at x ≠ 0 of a function that MPFR has, by a central difference. It works in 48 more bits than x has, up
 * to 400, and two thirds of those are right.
 */
export function centralDifference(r: Calculator, name: string, x: Real): Real {
  const bits = Math.min(m.mpfr_get_prec(x.float) + 48, 400);
  const finer = calculator((value = 0) => {
    const { float } = r.set(0);
    m.mpfr_set_prec(float, bits);
    m.mpfr_set_d(float, value, NEAREST);
    return float;
  });
  const step = finer.mul(x, 2 ** -Math.ceil(bits / 3));
  const rise = finer.sub(finer[name](finer.add(x, step)), finer[name](finer.sub(x, step)));
  return new Real(r.div(rise, r.mul(step, 2)).float, NaN);
}
