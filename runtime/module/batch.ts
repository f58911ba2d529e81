/** `evaluateBatch`. Boxes go into the machine's memory and results come out in bulk, as many at a time as fit the cache. */
import { checkedSide, checkIndices } from "./boxes.js";
import { Output, outputSize } from "./layout.js";
import { Grade, type Kernel, type Machine, type Problem } from "./problem.js";

/**
 * Evaluates `pairs` pairs of boxes of n sides, and lays their values and partials side by side from those indices on.
 * It uses the start of the memory for the outputs of two boxes.
 */
type Loop = (pairs: number, n: number, boxes: number, values: number, gradients: number) => void;

/** What the target `wasm` exports beside its kernels. Neither `pairs` nor n may be 0. */
export interface BatchLoops {
  readonly valueBatch: Loop;
  readonly gradientBatch: Loop;
  /** 1 if each side has lo ≤ hi, is not [∞, ∞] or [-∞, -∞], and lies within its interval among those at `limits`. */
  checkBatch(pairs: number, n: number, boxes: number, limits: number): number;
}

/** The same loop, for the other targets. Adding 0 turns -0 into 0. */
function loopOver(kernel: Kernel, hasPartials: boolean, memory: Float64Array): Loop {
  return (pairs, n, boxes, values, gradients) => {
    for (let box = 0; box < 2 * pairs; box++) {
      kernel(boxes + 2 * n * box, 0, boxes + 2 * n * box, 0);
      if (memory[Output.GRADE + 1] === Grade.UNDEFINED) {
        for (let k = 0; k < outputSize(n); k++) memory[k] = k % 2 === 0 ? Infinity : -Infinity;
      }
      memory[values + 2 * box] = memory[Output.VALUE] + 0;
      memory[values + 2 * box + 1] = memory[Output.VALUE + 1] + 0;
      if (hasPartials)
        for (let k = 0; k < 2 * n; k++) memory[gradients + 2 * n * box + k] = memory[Output.PARTIALS + k] + 0;
    }
  };
}

/** Another typed array would round a result inward. Unlike `instanceof`, the tag also holds across realms. */
function checkDoubles(name: string, array: Float64Array): void {
  if (array?.[Symbol.toStringTag] !== "Float64Array") throw new TypeError(`${name} must be a Float64Array.`);
}

/** `enter` gives a machine with that many doubles. */
export function batchEvaluator(
  problem: Problem,
  enter: (size: number) => Machine,
): (boxes: Float64Array, values: Float64Array, gradients?: Float64Array) => void {
  const { variables, bounds } = problem;
  const n = variables.length;
  const limits = Float64Array.from(bounds.flat());
  const capacity = 2 * Math.ceil(2048 / (n + 1));
  // The memory holds the outputs of two boxes, the limits, and `capacity` each of boxes, values and gradients.
  const limitsAt = 2 * outputSize(n);
  const boxesAt = limitsAt + 2 * n;
  const valuesAt = boxesAt + 2 * n * capacity;
  const gradientsAt = valuesAt + 2 * capacity;

  function countOf(boxes: Float64Array, values: Float64Array, gradients: Float64Array | undefined): number {
    checkDoubles("boxes", boxes);
    checkDoubles("values", values);
    if (gradients) checkDoubles("gradients", gradients);
    const count = n === 0 ? values.length >> 1 : boxes.length / (2 * n);
    if (!Number.isInteger(count)) throw new RangeError(`boxes needs lo, hi for each of ${variables.join(", ")}.`);
    if (values.length < 2 * count) throw new RangeError(`values needs room for ${2 * count} numbers.`);
    if (gradients && gradients.length < boxes.length)
      throw new RangeError(`gradients needs room for ${boxes.length} numbers.`);
    return count;
  }

  /** Throws at the first bad side. */
  function checkSides(boxes: Float64Array): void {
    for (let k = 0, side = 0; k < boxes.length; k += 2, side = side + 2 === 2 * n ? 0 : side + 2) {
      const lo = boxes[k];
      const hi = boxes[k + 1];
      const isPlain = limits[side] <= lo && hi <= limits[side + 1] && hi - lo >= 0;
      if (!isPlain) checkedSide(problem, side / 2, [lo, hi]);
    }
  }

  /** Copies in `size` boxes from number `first` on, the last one twice if that completes a pair. Returns the pairs. */
  function load(memory: Float64Array, boxes: Float64Array, first: number, size: number): number {
    const end = boxesAt + 2 * n * size;
    memory.set(2 * n * size === boxes.length ? boxes : boxes.subarray(2 * n * first, 2 * n * (first + size)), boxesAt);
    if (size % 2 === 1) memory.copyWithin(end, end - 2 * n, end);
    return (size + 1) >> 1;
  }

  return (boxes, values, gradients) => {
    const count = countOf(boxes, values, gradients);
    const { memory, kernels } = enter(gradientsAt + 2 * n * capacity);
    const { checkBatch, valueBatch, gradientBatch }: Partial<BatchLoops> = n > 0 ? (kernels as object) : {};

    // All boxes are checked before any result is written. Going backward leaves the first ones in the memory.
    memory.set(limits, limitsAt);
    let isPlain = checkBatch !== undefined;
    for (let first = capacity * Math.floor((count - 1) / capacity); first >= 0; first -= capacity) {
      if (!isPlain && first > 0) continue;
      const pairs = load(memory, boxes, first, Math.min(capacity, count - first));
      isPlain &&= checkBatch?.(pairs, n, boxesAt, limitsAt) === 1;
    }
    if (!isPlain) checkSides(boxes);
    checkIndices(problem, boxes);

    const loop = gradients
      ? (gradientBatch ?? loopOver(kernels.gradient as Kernel, true, memory))
      : (valueBatch ?? loopOver(kernels.value as Kernel, false, memory));
    for (let first = 0; first < count; first += capacity) {
      const size = Math.min(capacity, count - first);
      if (first > 0) load(memory, boxes, first, size);
      loop((size + 1) >> 1, n, boxesAt, valuesAt, gradientsAt);
      values.set(memory.subarray(valuesAt, valuesAt + 2 * size), 2 * first);
      gradients?.set(memory.subarray(gradientsAt, gradientsAt + 2 * n * size), 2 * n * first);
    }
  };
}
