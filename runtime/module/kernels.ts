/** A module exports its kernels by name. Only this file knows the names; `Kernel` and `Model` say what each computes. */
import { tabulate } from "./boxes.js";
import { negated } from "./negation.js";
import type { Kernel, Machine, Model } from "./problem.js";

/** The kernels of one model, before its number is appended. */
export type Role =
  | "value"
  | "gradient"
  | "narrow"
  | "stationary"
  | "underestimate"
  | "minorant"
  | "hessian"
  | "residuals"
  | "jacobian"
  | "offset"
  | "coefficients"
  | "data"
  | `shape${number}of`
  | `link${number}of`
  | `curvature${number}of`
  | ConstraintRole;

type ConstraintRole = "rows" | "rowGradients" | "propagate" | "lift" | "atoms" | "lagrangian" | "domain" | "hidden";

export const partialName = (variable: number): string => `partial${variable}`;
export const linkRole = (link: number): Role => `link${link}of`;
export const curvatureRole = (link: number): Role => `curvature${link}of`;
export const modelKernelName = (role: Role, model: number): string => `${role}${model}`;

/** The kernels of f as a whole. */
export interface PlainKernels {
  readonly value: Kernel;
  readonly gradient: Kernel;
  /** One for each variable. A large module has none. */
  readonly partials: readonly Kernel[];
  readonly grade?: Kernel;
  readonly written?: Kernel;
  readonly constraints?: Kernel;
  readonly comparisons?: Kernel;
  readonly margins?: Kernel;
  /** See `Structure`. */
  readonly outer?: Kernel;
}

export function plainKernels({ kernels }: Machine, n: number): PlainKernels {
  const partials = tabulate(kernels.partial0 ? n : 0, (i) => kernels[partialName(i)] as Kernel);
  return { ...(kernels as Omit<PlainKernels, "partials">), partials };
}

/** f as a sum of terms in a few variables each. See `Model`. */
export interface Decomposition {
  readonly order: readonly number[];
  readonly terms: readonly TermKernels[];
}

export interface TermKernels {
  readonly variables: readonly number[];
  readonly gradient: Kernel;
  readonly hessian?: Kernel;
}

/** A model's `decomposition`. Its `links` are one too, in which each child is eliminated before its parent. */
export const decompositionOf = ({ links, decomposition }: Model): Model["decomposition"] =>
  links ? { order: [0, ...links.map(([, child]) => child)], terms: links } : decomposition;

/** The kernels of one model, each with what is needed to read its outputs. */
export interface ModelKernels {
  readonly value: Kernel;
  readonly gradient: Kernel;
  /** Backward propagation from a target for f (the role `narrow`), and from one for each partial (`stationary`). */
  readonly propagateValue?: Kernel;
  readonly propagateGradient?: Kernel;
  readonly underestimate?: Kernel;
  readonly minorant?: Kernel;
  readonly hessian?: { readonly kernel: Kernel; readonly pattern: readonly number[] };
  readonly squares?: NonNullable<Model["squares"]> & {
    readonly residuals: Kernel;
    readonly jacobian: Kernel;
    /** Finds the kernels of `Separable`. */
    find(role: Role): Kernel | undefined;
  };
  readonly decomposition?: Decomposition;
  readonly constraints?: ConstraintKernels;
}

/** See `Constraints`. A model with nothing that is not linear has no `atoms` and no `lagrangian`. */
export interface ConstraintKernels {
  readonly rows: Kernel;
  readonly rowGradients: Kernel;
  readonly propagate: Kernel;
  readonly lift: Kernel;
  readonly atoms?: Kernel;
  readonly lagrangian?: Kernel;
  readonly domain: Kernel;
  readonly hidden?: Kernel;
  /** The value of the model `smooth`, where the rows were found in an objective without constraints. */
  readonly written?: Kernel;
}

/**
 * The kernels of model number `index`, or with no number those of f as a whole. If `negative`, they are those of -f,
 * which is no sum of squares. Only propagations, `underestimate`, `minorant` and the Lagrangian's weights are then still of f.
 */
export function modelKernels(
  { kernels, memory }: Machine,
  model: Model,
  index: number | undefined,
  n: number,
  negative: boolean,
): ModelKernels {
  const find = (role: Role): Kernel | undefined => kernels[index === undefined ? role : modelKernelName(role, index)];
  const signed = (kernel: Kernel, outputs: number, graded: boolean): Kernel =>
    negative ? negated(kernel, memory, outputs, graded) : kernel;
  const enclosing = (role: Role, partials: number): Kernel => signed(find(role) as Kernel, 2 + partials, true);
  const [hessian, residuals, jacobian] = [find("hessian"), find("residuals"), find("jacobian")];
  const { hessian: pattern, squares, constraints, smooth } = model;
  const decomposition = decompositionOf(model);
  return {
    value: enclosing("value", 0),
    gradient: enclosing("gradient", n),
    propagateValue: find("narrow"),
    propagateGradient: find("stationary"),
    underestimate: find("underestimate"),
    minorant: find("minorant"),
    hessian: hessian && pattern && { kernel: signed(hessian, pattern.length / 2, false), pattern },
    squares: squares && residuals && jacobian && !negative ? { ...squares, residuals, jacobian, find } : undefined,
    decomposition: decomposition && {
      order: decomposition.order,
      terms: decomposition.terms.map((term) => {
        const count = term.length - 1;
        const curvature = find(curvatureRole(term[count]));
        return {
          variables: term.slice(0, count),
          gradient: enclosing(linkRole(term[count]), count),
          hessian: curvature && signed(curvature, (count * (count + 1)) / 2, false),
        };
      }),
    },
    constraints: constraints && {
      rows: enclosing("rows", 0),
      rowGradients: enclosing("rowGradients", constraints.rows[0].variables.length),
      propagate: find("propagate") as Kernel,
      lift: find("lift") as Kernel,
      atoms: find("atoms"),
      lagrangian: find("lagrangian"),
      domain: find("domain") as Kernel,
      hidden: find("hidden"),
      written: smooth === undefined ? undefined : signed(kernels[modelKernelName("value", smooth)] as Kernel, 2, true),
    },
  };
}
