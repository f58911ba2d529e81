/**
 * Where things lie in a machine's memory, for the compiler and the runtime alike. Offsets and sizes count doubles. An
 * interval is lo, hi, and a box is an interval for each variable.
 */
import { tabulate } from "./boxes.js";
import { atomOutputs, type Constraints } from "./constraints.js";
import type { Model } from "./problem.js";

/** The outputs of a kernel that encloses a function. One without partials ends at `PARTIALS`. Part of the format. */
export enum Output {
  VALUE = 0,
  GRADE = 2,
  PARTIALS = 4,
}

export const outputSize = (partials: number): number => Output.PARTIALS + 2 * partials;

/** What follows the box in the record of a node that waits. A checkpoint keeps only `LOWER`, which must come first. */
export enum Field {
  /** A lower bound of f on the box. */
  LOWER,
  DEPTH,
  /** The variable to branch on, or a `NoAxis`. The children have [lo, CUT_LO] and [CUT_HI, hi] as that side. */
  AXIS,
  CUT_LO,
  CUT_HI,
  /** f at the node's centre, which breaks ties between equal keys. */
  CENTRE_VALUE,
}

const FIELDS = Field.CENTRE_VALUE + 1;

/** The `AXIS` of a node that is not to be divided. */
export enum NoAxis {
  /** It is to be examined as it is. */
  WHOLE = -1,
  /** Dividing it would not help. */
  SET_ASIDE = -2,
}

export const recordSize = (n: number): number => 2 * n + FIELDS;

/** A node under examination, from the start of its box. */
export interface NodeLayout {
  /** The output of `gradient` on the box. Before it there is room for a record, or for a kernel's n further inputs. */
  readonly onBox: number;
  /** A point of the box, as a box, and the output of a kernel there. */
  readonly centre: number;
  readonly atCentre: number;
  /** The output of `hessian` on the box. */
  readonly hessian: number;
  readonly size: number;
}

export function nodeLayout(n: number, secondPartials: number): NodeLayout {
  const onBox = recordSize(n) + 2 * n;
  const centre = onBox + outputSize(n);
  const atCentre = centre + 2 * n;
  const hessian = atCentre + outputSize(n);
  return { onBox, centre, atCentre, hessian, size: hessian + 2 * secondPartials };
}

/** The memory of a search on one model: its nodes from 0 on, then a scratch area for each lane of a kernel call. */
export interface SearchLayout {
  readonly node: NodeLayout;
  readonly scratch: readonly [number, number];
  /** With constraints: room for the inputs and the outputs of any of their kernels, for each of several lanes. */
  readonly lanes: readonly Lane[];
  readonly size: number;
}

export function searchLayout(model: Model, n: number, nodes: number): SearchLayout {
  const node = nodeLayout(n, (model.hessian?.length ?? 0) / 2);
  const start = nodes * node.size;
  // Enough for a contracted box, for the residuals with their Jacobian, and for the kernels of `Separable`.
  const lane = 2 * Math.max((n + 1) * ((model.squares?.count ?? 0) + 1), model.squares?.separable?.room ?? 0);
  const [inputs, outputs] = model.constraints ? constraintSizes(model.constraints, n) : [0, 0];
  const lanes = tabulate(model.constraints ? CONSTRAINT_LANES : 0, (k) => {
    const input = start + 2 * lane + k * (inputs + outputs);
    return { input, output: input + inputs };
  });
  return { node, scratch: [start, start + lane], lanes, size: start + 2 * lane + lanes.length * (inputs + outputs) };
}

export interface Lane {
  readonly input: number;
  readonly output: number;
}

/** The relaxation of an atom reads it on a box and at three points. */
const CONSTRAINT_LANES = 4;

/** The most doubles that a kernel of the constraints reads, and writes. */
export function constraintSizes({ rows, atoms, forms, hessian = [] }: Constraints, n: number): [number, number] {
  const total = (counts: readonly number[]): number => counts.reduce((a, b) => a + b, 0);
  const operands = total(atoms.map((atom) => atom.operands.length));
  const gradients = total(rows.map(({ variables }) => 2 + variables.length));
  const outputs = Math.max(
    n + gradients,
    n + atoms.length + forms.length,
    total(atoms.map(atomOutputs)),
    hessian.length / 2,
  );
  return [2 * Math.max(n + rows.length + 1, operands), 2 * outputs];
}
