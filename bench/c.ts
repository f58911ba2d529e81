/**
 * The yardstick for the kernels: the same lowered program as C, with a box in each lane of GCC's vectors. It reads the
 * caller's boxes where they lie, checks nothing, and writes its results straight to their places.
 */
import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { EXPONENT_SHIFTER, type Instruction, type Operand } from "../compiler/interval/scalar.js";
import { actual, type Block } from "../compiler/lower/block.js";
import { chunks, type Program } from "../compiler/lower/program.js";
import type { Procedure } from "../compiler/lower/routines.js";
import type { KernelName } from "../compiler/tools/measure/engine.js";

const FLAGS = ["-O2", "-march=native", "-ffp-contract=off", "-fno-math-errno"];

export const hasCompiler = (): boolean => spawnSync("cc", ["--version"]).status === 0;

/** A mask is a vector too. C has no `?:` on vectors, so where the processor has an instruction, that is named. */
const PRELUDE = `#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
typedef double V __attribute__((vector_size(16), aligned(8)));
typedef unsigned long long U __attribute__((vector_size(16)));
#define INLINE static inline __attribute__((always_inline)) V
#define both(x) ((V){x, x})
#define v_add(a, b) (a + b)
#define v_sub(a, b) (a - b)
#define v_mul(a, b) (a * b)
#define v_div(a, b) (a / b)
#define v_neg(a) (-a)
#define v_lt(a, b) ((V)(a < b))
#define v_le(a, b) ((V)(a <= b))
#define v_eq(a, b) ((V)(a == b))
#define v_and(a, b) ((V)((U)a & (U)b))
#define v_or(a, b) ((V)((U)a | (U)b))
#define v_not(a) ((V)~(U)a)
#define v_abs(a) v_and(a, v_not(both(-0.0)))
#define v_twoTo(k) ((V)((U)(k + ${EXPONENT_SHIFTER}.0) << 52))
#define v_exponent(x) (v_or((V)((U)x >> 52), both(0x1p52)) - ${EXPONENT_SHIFTER}.0)
#ifdef __SSE4_1__
#include <immintrin.h>
INLINE v_select(V m, V a, V b) { return _mm_blendv_pd(b, a, m); }
INLINE v_min(V a, V b) { return _mm_min_pd(b, a); }
INLINE v_max(V a, V b) { return _mm_max_pd(b, a); }
INLINE v_sqrt(V a) { return _mm_sqrt_pd(a); }
INLINE v_floor(V a) { return _mm_floor_pd(a); }
INLINE v_ceil(V a) { return _mm_ceil_pd(a); }
#else
INLINE v_select(V m, V a, V b) { return v_or(v_and(m, a), v_and(v_not(m), b)); }
INLINE v_min(V a, V b) { return v_select(v_lt(b, a), b, a); }
INLINE v_max(V a, V b) { return v_select(v_lt(a, b), b, a); }
INLINE v_sqrt(V a) { return (V){sqrt(a[0]), sqrt(a[1])}; }
INLINE v_floor(V a) { return (V){floor(a[0]), floor(a[1])}; }
INLINE v_ceil(V a) { return (V){ceil(a[0]), ceil(a[1])}; }
#endif`;

/** Arguments: the kernel, and seconds. It reads boxes, and writes its best time in ns a box, then values and gradients. */
const MAIN = `static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return 1e9 * t.tv_sec + t.tv_nsec;
}
static double boxes[2 * N * COUNT], values[2 * COUNT], gradients[2 * N * COUNT];
int main(int argc, char **argv) {
  if (argc != 3 || fread(boxes, sizeof boxes, 1, stdin) != 1) return 1;
  void (*volatile batch)(const double *, double *, double *) = argv[1][0] == 'v' ? value : gradient;
  double best = INFINITY;
  for (double end = now() + 1e9 * atof(argv[2]), start; (start = now()) < end || best == INFINITY;) {
    double passes = 0, elapsed;
    do batch(boxes, values, gradients), passes++;
    while ((elapsed = now() - start) < ROUND_NS);
    best = fmin(best, elapsed / (passes * COUNT));
  }
  fwrite(&best, sizeof best, 1, stdout);
  fwrite(values, sizeof values, 1, stdout);
  fwrite(gradients, sizeof gradients, 1, stdout);
  return 0;
}`;

function literal(x: number): string {
  if (Number.isNaN(x)) return "NAN";
  const size = Math.abs(x) === Infinity ? "INFINITY" : Math.abs(x).toExponential();
  return x < 0 || Object.is(x, -0) ? `-${size}` : size;
}

function nameOf(operand: Operand): string {
  const value = actual(operand);
  return typeof value === "object" ? `v${value.id}` : `both(${literal(value as number)})`;
}

/** Each output is stored as soon as it is ready, as in WebAssembly. */
function statements(
  { steps, outputs }: Block,
  { routines }: Program,
  read: (index: number) => string,
  store: (interval: number, lo: string, hi: string) => string,
): string[] {
  const statement = (instruction: Instruction): string => {
    const { code, args, index } = instruction;
    const [name, operands] = [nameOf(instruction), args.map(nameOf)];
    if (code === "load") throw new RangeError("Tables are not printed as C.");
    if (code === "read") return `V ${name} = ${read(index)};`;
    if (code === "result") return `V ${name} = ${operands[0]}[${index}];`;
    if (code !== "call") return `V ${name} = v_${code}(${operands.join(", ")});`;
    const { name: routine, block } = routines[index];
    return `V ${name}[${block.outputs.length}]; ${routine}(${name}, ${operands.join(", ")});`;
  };
  const lines = steps.flatMap(({ instructions }) => instructions);
  const places = new Map<Operand, number>(lines.map((instruction, k) => [instruction, k + 1]));
  const texts = ["", ...lines.map(statement)];
  for (const [k, [lo, hi]] of chunks(outputs, 2).entries()) {
    texts[Math.max(places.get(lo) ?? 0, places.get(hi) ?? 0)] += ` ${store(k, nameOf(lo), nameOf(hi))}`;
  }
  return texts;
}

function routine({ name, operands, block }: Procedure, program: Program): string[] {
  const parameters = Array.from({ length: 2 * operands }, (_, k) => `V a${k}`);
  const store = (k: number, lo: string, hi: string): string => `out[${2 * k}] = ${lo}, out[${2 * k + 1}] = ${hi};`;
  return [`static void ${name}(V *out, ${parameters}) {`, ...statements(block, program, (k) => `a${k}`, store), "}"];
}

/** A loop over pairs of boxes. The grade is dropped, so f must be defined everywhere. */
function batch(name: KernelName, program: Program): string[] {
  const block = program.kernels.find(({ names }) => names.includes(name))?.code;
  if (block === undefined || !("steps" in block)) throw new RangeError("Only straight kernels are printed as C.");
  const read = (k: number): string => `(V){boxes[${k}], boxes[2 * N + ${k}]}`;
  const store = (k: number, lo: string, hi: string): string => {
    const places = k === 0 ? ["values", "values + 2"] : [0, "2 * N"].map((lane) => `partials + ${lane} + ${2 * k - 4}`);
    return k === 1 ? "" : places.map((to, lane) => `*(V *)(${to}) = (V){${lo}[${lane}], ${hi}[${lane}]};`).join(" ");
  };
  return [
    `static void ${name}(const double *restrict boxes, double *restrict values, double *restrict partials) {`,
    "for (int k = 0; k < COUNT; k += 2, boxes += 4 * N, values += 4, partials += 4 * N) {",
    ...statements(block, program, read, store),
    "}}",
  ];
}

export interface Timed {
  /** The best of its rounds, for a box. */
  readonly ns: number;
  readonly values: Float64Array;
  readonly gradients: Float64Array;
}

/** Compiles the program into `folder`, for these boxes of n sides. The function returned runs and times a kernel. */
export function compileC(
  program: Program,
  n: number,
  boxes: Float64Array,
  roundMs: number,
  folder: string,
): (kernel: KernelName, seconds: number) => Timed {
  const count = boxes.length / (2 * n);
  const source = [
    PRELUDE,
    `enum { N = ${n}, COUNT = ${count}, ROUND_NS = ${Math.round(1e6 * roundMs)} };`,
    ...program.routines.flatMap((each) => routine(each, program)),
    ...batch("value", program),
    ...batch("gradient", program),
    MAIN,
  ];
  const executable = join(folder, "kernels");
  execFileSync("cc", [...FLAGS, "-x", "c", "-", "-o", executable, "-lm"], { input: source.join("\n") });
  return (kernel, seconds) => {
    const bytes = execFileSync(executable, [kernel, `${seconds}`], { input: boxes });
    const doubles = new Float64Array(Uint8Array.from(bytes).buffer);
    return { ns: doubles[0], values: doubles.subarray(1, 1 + 2 * count), gradients: doubles.subarray(1 + 2 * count) };
  };
}
