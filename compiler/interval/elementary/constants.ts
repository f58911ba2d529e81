// Made by scripts/constants.ts. Change that, and run `npm run constants`.
// biome-ignore-all format: a test compares this with the output of the script
import type { Polynomial } from "./polynomial.js";

/** π. Each of these is the nearest double. */
export const PI = 3.141592653589793;

/** 2 / π */
export const TWO_OVER_PI = 0.6366197723675814;

/** ln 2 */
export const LN2 = 0.6931471805599453;

/** 1 / ln 2 */
export const LOG2_E = 1.4426950408889634;

/** 1 / ln 10 */
export const LOG10_E = 0.4342944819032518;

/** 1 / e */
export const INVERSE_E = 0.36787944117144233;

/** √2 */
export const SQRT2 = 1.4142135623730951;

/** ln 2, as 32 bits and the rest. */
export const LN2_PARTS: readonly number[] = [0.6931471806019545, -4.2009150726810846e-11];

/** π/2, as four times 23 bits and the rest. */
export const HALF_PI_LONG: readonly number[] = [1.570796251296997, 7.549789415861596e-8, 5.390304224023659e-15, -1.3658654267100645e-21, -1.1351118607522202e-28];

/** π/2, as 23 bits, 23 more and the rest. */
export const HALF_PI_PARTS: readonly number[] = [1.570796251296997, 7.549789415861596e-8, 5.390302858158119e-15];

/** (e^t - 1 - t) / t², for t from -0.3466 to 0.3466. */
export const EXP_SERIES: Polynomial = {
  coefficients: [
    0.5000000000000001,
    0.1666666666666667,
    0.04166666666662413,
    0.008333333333326136,
    0.001388888891721154,
    0.00019841269874817515,
    0.000024801521299750923,
    0.00000275572554044176,
    2.7620086491464514e-7,
    2.5105215165649368e-8,
  ],
  error: 3.4,
};

/** 2·(atanh x - x) / x³ with t = x², for t from 0 to 0.02944. */
export const LOG_SERIES: Polynomial = {
  coefficients: [
    0.666666666666667,
    0.3999999999989895,
    0.28571428626199113,
    0.22222211101879027,
    0.18182891314269,
    0.15331654528864483,
    0.1461722010170369,
  ],
  error: 5,
};

/** (sin x - x) / x³ with t = x², for t from 0 to 0.617. */
export const SIN_SERIES: Polynomial = {
  coefficients: [
    -0.16666666666666666,
    0.008333333333330946,
    -0.00019841269836755419,
    0.0000027557316100836803,
    -2.5051131474663988e-8,
    1.5918101877910613e-10,
  ],
  error: 0.9,
};

/** (cos x - 1) / x² with t = x², for t from 0 to 0.617. */
export const COS_SERIES: Polynomial = {
  coefficients: [
    -0.49999999999999967,
    0.0416666666666309,
    -0.0013888888882123468,
    0.000024801582620892125,
    -2.75558549775607e-7,
    2.0665465121299355e-9,
  ],
  error: 4.7,
};

/** (atan x - x) / x³ with t = x², for t from 0 to 0.1717. */
export const ATAN_SERIES: Polynomial = {
  coefficients: [
    -0.3333333333333333,
    0.1999999999999562,
    -0.14285714284685147,
    0.11111111016596617,
    -0.09090904627152477,
    0.07692184220610986,
    -0.06664524607650821,
    0.05858252929789397,
    -0.050859461364770875,
    0.0392447608236143,
    -0.01919156914032929,
  ],
  error: 2,
};
