import { root } from "../../interval/elementary/powers.js";
import { type Operation, viaRoutine } from "./operation.js";

/** The real root of degree `parameter` ≥ 3, for the inverse of `powi`. An even root is ≥ 0 and ignores x < 0. */
export const rootOf: Operation = {
  name: "rootOf",
  ...viaRoutine({ name: "root", enclose: ([x], degree) => [root(x, degree)] }),
};
