import { ENTIRE } from "../lower/rounding.js";
import type { Operation } from "./operation.js";

/** The real root of degree `parameter` ≥ 3, for the inverse of `powi`. An even root is ≥ 0 and ignores x < 0. */
export const rootOf: Operation = {
  name: "rootOf",
  enclose: (_, n) => (n % 2 === 0 ? { lo: 0, hi: Infinity } : ENTIRE),
};
